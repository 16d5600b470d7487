BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'Measure-WeightCollapse' {
    It 'gives a row for each combination, which its seed repeats' {
        $rows = Measure-WeightCollapse -Dimension 1, 50 -Particles 100, 1000 -Repeats 50
        $rows.Dimension | Should -Be 1, 1, 50, 50
        $rows[3].MedianMaxWeight | Should -BeGreaterThan (50 * $rows[1].MedianMaxWeight)
        (Measure-WeightCollapse -Dimension 50 -Repeats 50 -Seed $rows[3].Seed -ThreadCount 2).MaxWeights | Should -Be $rows[3].MaxWeights
    }

    It 'draws the histogram in its table' {
        Measure-WeightCollapse -Repeats 20 -Seed 1 | Out-String -Width 80 | Should -Match '#_{9}'
    }

    It 'refuses a bad combination before it runs any' {
        { Measure-WeightCollapse -Noise 1, 0 } | Should -Throw 'Noise must be*'
        { Measure-WeightCollapse -Dimension 3 -Observation 1, 2 } | Should -Throw 'Observation must be a list of 3*'
        { Measure-WeightCollapse -Particles 1e9 } | Should -Throw '*the limit is*'
    }
}

BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'Invoke-SmcSimulation' {
    It 'writes rows that a filter reads the same directly, as a frame and from a file' {
        $rows = Invoke-SmcSimulation lorenz96 -Steps 3 -Seed 1
        $rows.Step | Should -Be 0, 1, 2, 3
        $rows | Export-Csv "$TestDrive/rows.csv"
        $prints = foreach ($data in $rows, (Invoke-SmcSimulation lorenz96 -Steps 3 -Seed 1 -AsDataFrame), "$TestDrive/rows.csv") {
            (Invoke-ParticleFilter lorenz96 -Data $data -Particles 20 -Seed 1 -WarningAction Ignore).Fingerprint
        }
        $prints | Should -Be (@($prints[0]) * 3)
    }

    It 'labels replicates, which differ' {
        $rows = Invoke-SmcSimulation sine -Steps 1 -Seed 1 -Replicate 3, 4
        $rows.Replicate | Should -Be 3, 3, 4, 4
        $rows[1].x | Should -Not -Be $rows[3].x
    }

    It 'says that a model with inputs needs data' {
        { Invoke-SmcSimulation 'input u; initial { x = u }' -Steps 2 } | Should -Throw "*input 'u'*"
    }

    It 'accepts -ThreadCount, and leaves a date past the year 9999 empty' {
        $rows = Invoke-SmcSimulation local-level @{ day = '2000-01-01', '2100-01-01' } -TimeColumn day -Steps 90 -Seed 1 -ThreadCount 2
        $rows[1].Time | Should -Be ([datetime]'2100-01-01')
        $rows[90].Time | Should -BeNullOrEmpty
    }
}

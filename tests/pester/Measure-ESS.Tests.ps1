BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'Measure-ESS' {
    BeforeAll { $run = Invoke-ParticleFilter local-level $NilePath -Seed 1 }

    It 'reads weights as an argument, as logs, by position and from the pipeline' {
        $weights = 0.36, 0.18, 0.12, 0.10, 0.08, 0.06, 0.05, 0.05
        $all = (Measure-ESS -Weight $weights), (Measure-ESS -LogWeight $weights.ForEach{ [Math]::Log($_) - 5000 }), (Measure-ESS $weights), ($weights | Measure-ESS)
        $all.ForEach{ [Math]::Round($_.Ess, 6) } | Should -Be (@(4.965243) * 4)
    }

    It 'reads text the same in every culture' {
        $culture = [cultureinfo]::CurrentCulture
        try {
            [cultureinfo]::CurrentCulture = 'de-DE'
            ('0.5', '2' | Measure-ESS).MaxWeight | Should -Be 0.8
        }
        finally { [cultureinfo]::CurrentCulture = $culture }
    }

    It 'gives one object for a result, or a table of its steps' {
        ($run | Measure-ESS).MinimumEss | Should -Be $run.MinimumEss
        ($run | Measure-ESS -PerStep).Ess | Should -Be $run.Steps.Ess
        $run | Measure-ESS -PerStep | Out-String -Width 100 | Should -Match 'Ess.*EntropyEss.*MaxWeight'
        ($run | Measure-ESS -PerStep -AsDataFrame).Rows.Count | Should -Be 100
    }

    It "reads a sampler's weights, and refuses a result that has none" {
        $fit = Invoke-SmcSampler 'param m = 900 ~ normal(1000, 500); observe { flow ~ normal(m, 170) }' $NilePath -Seed 1
        [Math]::Round(($fit | Measure-ESS).Ess, 6) | Should -Be ([Math]::Round($fit.Stages[-1].Ess, 6))
        { Invoke-KalmanFilter local-level $NilePath | Measure-ESS } | Should -Throw '*no weighted particles*'
    }

    It 'names the argument that is wrong' {
        { Measure-ESS -Weight 1, -1 } | Should -Throw '*Weight*not negative*'
        { Measure-ESS -Weight @() } | Should -Throw 'Weight is empty*'
        { Measure-ESS -Weight 1, 'many' } | Should -Throw '*Weight must be a number*'
        { Measure-ESS -LogWeight 0, ([double]::NaN) } | Should -Throw '*LogWeight*NaN*'
        { Measure-ESS -LogWeight ([double]::NegativeInfinity) } | Should -Throw 'LogWeight is all -Infinity*'
        { @() | Measure-ESS } | Should -Throw '*empty*'
    }

    It 'refuses the Block filter, whose groups are already resampled' {
        $block = Invoke-ParticleFilter local-level 1000, 900 -Method Block -Seed 1 3>$null
        { $block | Measure-ESS } | Should -Throw '*weighs each group apart*'
        { $block | Measure-ESS -PerStep } | Should -Throw '*weighs each group apart*'
    }

    It 'calls a fit a fit' {
        { Optimize-SmcModel local-level $NilePath -Seed 1 | Measure-ESS } | Should -Throw '*is a fit of the parameters*'
    }
}

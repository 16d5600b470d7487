BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $model = 'param m ~ normal(1000, 500); param s ~ exponential(0.005); observe { flow ~ normal(m, s) }'
    $run = Import-Csv $NilePath | Invoke-SmcSampler $model -Particles 4000 -Seed 1
}

Describe 'Invoke-SmcSampler' {
    It 'gives the evidence, and shows it' {
        [Math]::Abs($run.LogEvidence + 660.6559) | Should -BeLessThan (4 * $run.StandardError)
        $run | Out-String | Should -Match 'LogEvidence'
    }

    It 'estimates the parameters, with quantiles and expressions' {
        $rows = $run | Get-SmcEstimate -Variable m -Expression 's / m' -Quantile 0.5
        $rows.Variable | Should -Be 'm', 's / m'
        [Math]::Abs($rows[0].Q50 - 919.44) | Should -BeLessThan 3
    }

    It 'writes its draws through Get-SmcPath' {
        ($run | Get-SmcPath -AsDataFrame).Rows.Count | Should -Be 4000
        ($run | Get-SmcPath -Count 1).PSObject.Properties.Name | Should -Be 'Chain', 'Draw', 'Weight', 'LogLikelihood', 'm', 's'
    }

    It 'anneals without data, holding a parameter' {
        $held = Invoke-SmcSampler 'param c = 1; param x ~ normal(0, 1); observe { factor c * x }' -Method Annealing -Fixed c -Parameter @{ c = 2 } -Seed 1
        [Math]::Abs($held.LogEvidence - 2) | Should -BeLessThan (4 * $held.StandardError)
    }

    It 'refuses a model with state' {
        { Invoke-SmcSampler local-level $NilePath } | Should -Throw '*Invoke-ParticleMcmc*'
    }
}

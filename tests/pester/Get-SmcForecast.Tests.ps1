BeforeAll { . $PSScriptRoot/Setup.ps1 }

Describe 'Get-SmcForecast' {
    It 'agrees between particles and the Kalman filter' {
        $exact = Invoke-KalmanFilter local-level $NilePath -TimeColumn year | Get-SmcForecast -Steps 3 -Variable flow
        $rows = Invoke-ParticleFilter local-level $NilePath -TimeColumn year -Particles 20000 -Seed 1 | Get-SmcForecast -Steps 3 -Variable flow
        $rows.Time | Should -Be 1971, 1972, 1973
        [Math]::Round($exact[2].Q50, 4) | Should -Be 798.3693
        [Math]::Abs($rows[2].Q95 - $exact[2].Q95) | Should -BeLessThan 12
    }

    It 'reads coming inputs from -Data, and asks for them' {
        $run = Invoke-KalmanFilter 'input u; initial { x = 0 }; step { x ~ normal(x + u, 1) }; observe { y ~ normal(x, 1) }' @{ u = , 0; y = , 0 }
        ($run | Get-SmcForecast -Data 2, 3 -Variable x).Mean | Should -Be 2, 5
        ($run | Get-SmcForecast -Data @{ push = 2, 3 } -Column @{ u = 'push' } -Steps 1 -Expression '10 * x').Mean | Should -Be 20
        { $run | Get-SmcForecast } | Should -Throw "*input 'u'*"
    }

    It 'carries monthly dates on by the calendar' {
        $rows = 'day,flow', '2024-01-01,1000', '2024-02-01,900' | ConvertFrom-Csv
        $forecast = Invoke-ParticleFilter local-level $rows -TimeColumn day -StepSize 7 -Seed 1 | Get-SmcForecast -Steps 2 -Variable flow
        $forecast.Date | Should -Be ([datetime]'2024-03-01'), ([datetime]'2024-04-01')
    }

    It 'writes a DataFrame with the quantiles asked for' {
        $frame = Invoke-KalmanFilter local-level $NilePath | Get-SmcForecast -Quantile 0.1 -AsDataFrame
        $frame.Columns.Name | Should -Contain 'Q10'
    }

    It 'remembers the mapping of an input' {
        $model = 'input u; initial { x = 0 }; step { x ~ normal(x + u, 1) }; observe { y ~ normal(x, 1) }'
        $run = Invoke-KalmanFilter $model @{ push = 0; y = 0 } -Column @{ u = 'push' }
        ($run | Get-SmcForecast -Data @{ push = 2; u = 9 } -Variable x).Mean | Should -Be 2
    }

    It 'mixes over the draws of a posterior, merged or not' {
        $fits = Invoke-SmcSampler 'param m ~ normal(0, 10); observe { y ~ normal(m * m, 0.5) }' 4, 4.2, 3.9 -Seed 1 -Replicate 0, 1
        foreach ($row in $fits[0], ($fits | Merge-SmcResult) | Get-SmcForecast) {
            # The posterior of m * m is close to normal(4.023, 0.5 / sqrt(3)).
            $row.StandardError | Should -BeLessThan 0.03
            [Math]::Abs($row.Mean - 4.023) | Should -BeLessThan (4 * $row.StandardError)
            [Math]::Abs($row.Q95 - (4.023 + 1.645 * 0.577)) | Should -BeLessThan 0.1
        }
    }

    It 'draws other numbers with another seed' {
        $run = Invoke-ParticleFilter local-level 1000, 900 -Seed 1
        $means = $null, 1, 2 | ForEach-Object { ($run | Get-SmcForecast -Seed $_ -Variable flow).Mean }
        $means[1] | Should -Be $means[0]
        $means[2] | Should -Not -Be $means[0]
    }
}

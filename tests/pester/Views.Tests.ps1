BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $dated = Invoke-ParticleFilter local-level @{ day = '2024-01-01', '2024-01-03'; flow = 1000, 900 } -TimeColumn day -Seed 1
    $model = 'param m ~ normal(0, 10); observe { y ~ normal(m, 1) }'
    $fit = Invoke-SmcSampler $model 4, 5 -Seed 1
}

Describe 'Rows with many properties' {
    It 'print as a table with the columns <Header>' -ForEach @(
        @{ Header = 'Step Time Variable Mean StdDev StandardError'; Cell = '2024-01-03'; Rows = { $dated | Get-SmcEstimate } }
        @{ Header = 'Step Time Variable Mean StdDev StandardError Quantiles'; Cell = 'Q50='; Rows = { $dated | Get-SmcEstimate -Quantile 0.5 } }
        @{ Header = 'Time Variable Mean StdDev Quantiles'; Cell = '2024-01-05*Q95='; Rows = { $dated | Get-SmcForecast } }
        @{ Header = 'Path Step Time Weight Values'; Cell = '2024-01-03*level='; Rows = { $dated | Get-SmcPath -Count 1 } }
        @{ Header = 'Step Time Values'; Cell = 'level=*LogDensity='; Rows = { $dated | Get-SmcOptimalPath } }
        @{ Header = 'Variable Mean StdDev StandardError'; Cell = 'm '; Rows = { $fit | Get-SmcEstimate } }
        @{ Header = 'Variable Mean StdDev StandardError Quantiles'; Cell = 'Q50='; Rows = { $fit | Get-SmcEstimate -Quantile 0.5 } }
        @{ Header = 'Chain Draw Weight LogLikelihood Values'; Cell = 'm='; Rows = { $fit | Get-SmcPath -Count 2 } }
        @{ Header = 'Replicate Step Time Values'; Cell = 'flow='; Rows = { Invoke-SmcSimulation local-level -Steps 1 -Replicate 0 -Seed 1 } }
    ) {
        Set-StrictMode -Version Latest
        $table = @(& $Rows)
        $lines = @($table | Out-String -Width 80 -Stream | Where-Object { $_ })
        -split $lines[0] | Should -Be (-split $Header)
        $lines.Count | Should -Be ($table.Count + 2)
        $lines[-1] | Should -BeLike "*$Cell*"
    }

    It 'export every property and no more' {
        ($dated | Get-SmcEstimate -Quantile 0.5 | ConvertTo-Csv -UseQuotes Never)[0] |
            Should -Be 'Step,Time,Variable,Mean,StdDev,StandardError,Date,Q50'
    }
}

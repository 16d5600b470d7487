BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $fit = Optimize-SmcModel local-level $NilePath -Parameter @{ sdLevel = 5 } -Chains 2 -Seed 1
}

Describe 'Optimize-SmcModel' {
    It 'finds the maximum exactly, with standard errors' {
        $fit.Starts.Count | Should -Be 2
        $row = $fit | Get-SmcEstimate -Variable sdLevel
        [Math]::Round($row.Mean, 3) | Should -Be 38.261
        $row.StdDev | Should -BeGreaterThan 0
    }

    It 'pipes into the filter and the forecast' {
        ($fit | Invoke-ParticleFilter -Seed 1).Parameters.sdLevel | Should -Be $fit.Parameters.sdLevel
        [Math]::Abs(($fit | Get-SmcForecast -Variable level).Mean - 798.5) | Should -BeLessThan 4
    }

    It 'keeps IF2 within a bound, and writes its trace' {
        $trace = Optimize-SmcModel local-level $NilePath -Method IF2 -Fixed sdNoise -Bound @{ sdLevel = 30, '40.5' } -Iterations 5 -Particles 200 -Starts 1 -Seed 1 |
            Get-SmcPath
        $trace.Iteration | Should -Be (0..5)
        $trace | Where-Object { $_.sdLevel -lt 30 -or $_.sdLevel -gt 40.5 } | Should -BeNullOrEmpty
    }

    It 'refuses <Bound> as a bound' -ForEach @{ Bound = 3 }, @{ Bound = 9, 1 } {
        { Optimize-SmcModel local-level $NilePath -Bound @{ sdLevel = $Bound } } | Should -Throw '*two numbers, the lower first*'
    }
}

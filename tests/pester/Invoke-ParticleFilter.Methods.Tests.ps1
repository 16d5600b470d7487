BeforeAll {
    . $PSScriptRoot/Setup.ps1
    $sharp = @{ Model = 'local-level'; Data = $NilePath; Parameter = @{ sdLevel = 150; sdNoise = 5 }; Seed = 1 }
}

Describe 'Invoke-ParticleFilter -Method' {
    It 'names a cure for a collapse, and the cure works' {
        Invoke-ParticleFilter @sharp -WarningVariable warned -WarningAction SilentlyContinue | Out-Null
        "$warned" | Should -BeLike '*-Method Optimal*'
        $run = Invoke-ParticleFilter @sharp -Method Optimal
        $run.Verdict.IsHealthy | Should -BeTrue
        [Math]::Abs($run.LogLikelihood + 655.703517) | Should -BeLessThan 0.1
    }

    It 'runs <_> with moves' -ForEach 'Bootstrap', 'Optimal', 'Auxiliary', 'Twisted' {
        $run = Invoke-ParticleFilter local-level $NilePath -Method $_ -Moves 1 -Seed 1
        $run.Method | Should -Be $_
        @($run.Notes)[-1] | Should -BeLike 'Each move*'
        [Math]::Abs($run.LogLikelihood + 639.711716) | Should -BeLessThan 1.2
    }

    It 'filters in blocks of a given size, and forecasts from them' {
        $run = Invoke-SmcSimulation lorenz96 -Steps 10 -Seed 1 | Invoke-ParticleFilter -Model lorenz96 -Method Block -BlockSize 2 -Seed 1
        $run.Notes[0] | Should -BeLike '*20 group(s) of up to 2*'
        $run.StandardError | Should -BeNullOrEmpty
        ($run | Get-SmcForecast -Variable x).Count | Should -Be 40
        { $run | Get-SmcPath -ErrorAction Stop } | Should -Throw '*no whole paths*'
    }

    It 'refuses a model that it cannot help, with the line and another method' {
        { Invoke-ParticleFilter flu 1, 5, 20 -Method Optimal -ErrorAction Stop } | Should -Throw '*on line*binomial*Use Bootstrap*'
    }
}

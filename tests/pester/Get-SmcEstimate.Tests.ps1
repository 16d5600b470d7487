BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $run = Invoke-ParticleFilter local-level $NilePath -TimeColumn year -Particles 5000 -Seed 1
}

Describe 'Get-SmcEstimate' {
    It 'writes rows that export as they are' {
        $run | Get-SmcEstimate | Export-Csv "$TestDrive/level.csv"
        $row = (Import-Csv "$TestDrive/level.csv")[28]
        $row.psobject.Properties.Name | Should -Be Step, Time, Variable, Mean, StdDev, StandardError
        $row.Time | Should -Be 1899
        [Math]::Abs([double]$row.Mean - 1037.2207) | Should -BeLessThan (4 * $row.StandardError)
    }

    It 'names quantiles by their percentage, in rows and in a frame' {
        $row = $run | Get-SmcEstimate -Step 99 -Quantile 0.025, 0.5
        [Math]::Abs($row.'Q2.5' - (798.3693 - 1.96 * 63.5007)) | Should -BeLessThan 12
        ($run | Get-SmcEstimate -Step 99 -Quantile 0.025, 0.5 -AsDataFrame)['Q50'][0] | Should -Be $row.Q50
    }

    It 'evaluates expressions of the state and the parameters' {
        $row = $run | Get-SmcEstimate -Step 10 -Expression '2 * level + sdLevel'
        [Math]::Abs($row.Mean - 2 * ($run | Get-SmcEstimate -Step 10).Mean - 38.33) | Should -BeLessThan 1e-8
    }

    It 'refuses an unknown variable, a step outside the run and a bad probability' {
        { $run | Get-SmcEstimate -Variable levl } | Should -Throw "*Did you mean 'level'?*"
        { $run | Get-SmcEstimate -Step 100 } | Should -Throw '*Step must be from 0 to 99*'
        { $run | Get-SmcEstimate -Quantile 95 } | Should -Throw '*from 0 to 1*'
    }

    It 'warns of a mean that is not a number, and of a step that the run did not reach' {
        $null = $run | Get-SmcEstimate -Expression 'log(level - 1000)' -Step 3, 4 -WarningVariable warned 3>$null
        $warned | Should -BeLike "*'log(level - 1000)' is NaN, first at step 3*"
        $dead = Invoke-ParticleFilter 'initial { x ~ uniform(0, 1) }; step { x = x }; observe { y ~ uniform(0, x) }' 0.1, 0.1, 5, 0.1 -Seed 1 3>$null
        $dead | Get-SmcEstimate -Step 3 -WarningVariable warned 3>$null | Should -BeNullOrEmpty
        $warned | Should -BeLike '*no estimate at step 3*'
    }
}

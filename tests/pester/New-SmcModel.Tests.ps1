BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'New-SmcModel' {
    It 'gives the same model from a name, a path, text and piped lines' {
        $path = Join-Path $Root 'examples/models/local-level.smc'
        $models = (New-SmcModel -Name local-level), (New-SmcModel -Path $path), (New-SmcModel (Get-Content $path -Raw)), (Get-Content $path | New-SmcModel)
        @(($models | Invoke-ParticleFilter -Data $NilePath -Particles 200 -Seed 1 -WarningAction Ignore).Fingerprint | Select-Object -Unique).Count | Should -Be 1
        $models[0].Variables | Should -Be 'level'
        $models[0].Observations | Should -Be 'flow'
    }

    It 'reads a file saved as UTF-16 with Windows line ends, from the current location' {
        Set-Content -LiteralPath "$TestDrive/m [1].smc" "param σ = 2`r`ninitial { x ~ normal(0, σ) }`r`n" -Encoding Unicode -NoNewline
        Push-Location $TestDrive
        try { (New-SmcModel -Path 'm [1].smc').Parameters['σ'] | Should -Be 2 } finally { Pop-Location }
    }

    It 'overrides constants' {
        (New-SmcModel -Name lorenz96 -Parameter @{ d = 5 }).Variables | Should -Be 'x[1]', 'x[2]', 'x[3]', 'x[4]', 'x[5]'
    }

    It 'shows where an error is and what was meant' {
        { New-SmcModel "initial { level = 0 }`nstep { level ~ normal(levle, 1) }" } | Should -Throw "*ine 2, column 23*Did you mean 'level'?*^*" -ErrorId 'InvalidModel,*'
        { New-SmcModel -Name volatilty } | Should -Throw "*Did you mean 'volatility'?*"
    }

    It 'runs script blocks to the Kalman answer, through gaps' {
        $model = New-SmcModel -Variable level, last -Parameter @{ sd = 1 } -Initial { @{ level = $_.Draw('normal', 1000, 500); last = 0 } } -Step {
            param($p) @{ level = $p.Draw('normal', $p['level'], $p.Parameter('sd')); last = $p['level'] }
        } -Observe { $_.LogDensity('normal', $_.Data('flow'), $_['level'], 122.88) }
        $flows = (Import-Csv $NilePath).flow
        (20..39 + 60..79).ForEach{ $flows[$_] = $null }
        $run = Invoke-ParticleFilter $model $flows -Parameter @{ sd = 38.33 } -Particles 5000 -Seed 1
        [Math]::Abs($run.LogLikelihood + 387.752957) | Should -BeLessThan (4 * $run.StandardError)
        ($run | Get-SmcEstimate -Step 30 -Variable last).Mean | Should -Be ($run | Get-SmcEstimate -Step 29 -Variable level).Mean
    }

    It 'names the script block that fails, and refuses methods that need structure' {
        $model = New-SmcModel -Initial { 0 } -Step { 1, 2, 3 }
        { Invoke-ParticleFilter $model -Steps 2 } | Should -Throw '*-Step block needs 1000 values at step 1*got 3*'
        { New-SmcModel -Initial { throw 'no luck' } -Step { } | Invoke-SmcSimulation -Steps 1 } | Should -Throw '*-Initial block failed at step 0: no luck*'
        { Invoke-ParticleFilter $model -Steps 2 -Method Twisted } | Should -Throw '*Twisted*structure*'
    }

    It 'takes a name, a path or a file in place of text' {
        $path = Join-Path $Root 'examples/models/sine.smc'
        (New-SmcModel local-level -Parameter @{ sdLevel = 2 }).Parameters.sdLevel | Should -Be 2
        (New-SmcModel $path).Name | Should -Be sine
        (Get-Item $path | New-SmcModel).Name | Should -Be sine
        { New-SmcModel local-levl } | Should -Throw "*Did you mean 'local-level'?*"
        { New-SmcModel 'x ~ normal(0, 1.5)' } | Should -Throw '*^*'
    }
}

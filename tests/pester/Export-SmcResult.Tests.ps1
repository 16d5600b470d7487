BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $runs = Invoke-ParticleFilter local-level $NilePath -Seed 1 -Replicate 0..1
}

Describe 'Export-SmcResult' {
    BeforeEach { $folder = New-Item (Join-Path $TestDrive (New-Guid)) -ItemType Directory; Push-Location $folder }
    AfterEach { Pop-Location }

    It "writes at the shell's location, with no wildcards and no output" {
        $runs[0] | Export-SmcResult 'run [1].smcr' | Should -BeNullOrEmpty
        (Get-ChildItem -Force).Name | Should -Be 'run [1].smcr'
    }

    It 'overwrites only with -Force' {
        $runs[0] | Export-SmcResult run.smcr
        { $runs[1] | Export-SmcResult run.smcr } | Should -Throw '*already exists*-Force*'
        (Import-SmcResult run.smcr).Replicate | Should -Be 0
        ($runs[1] | Export-SmcResult run.smcr -Force -PassThru | Import-SmcResult).Replicate | Should -Be 1
    }

    It 'writes nothing with -WhatIf' {
        $runs[0] | Export-SmcResult run.smcr -WhatIf
        Get-ChildItem -Force | Should -BeNullOrEmpty
    }

    It 'refuses several results for one file, and takes a name for each' {
        { $runs | Export-SmcResult run.smcr -Force } | Should -Throw '*Several results*'
        Get-ChildItem -Force | Should -BeNullOrEmpty
        ($runs | Export-SmcResult -Path { "run-$($_.Replicate).smcr" } -PassThru).Name | Should -Be 'run-0.smcr', 'run-1.smcr'
    }

    It 'saves the numbers of a script-block model, and none of its code' {
        $model = New-SmcModel -Initial { $_.Draw('normal', 1000, 500) } -Step { $_.Draw('normal', $_['x'], 38) } -Observe {
            $_.LogDensity('normal', $_.Data('flow'), $_['x'], 123)
        }
        $run = Invoke-ParticleFilter $model @{ flow = 1120, 1160, 963 } -Seed 1
        $run | Export-SmcResult run.smcr -WarningVariable warned -WarningAction SilentlyContinue
        "$warned" | Should -BeLike '*code of the model*'
        Get-Content run.smcr -Raw | Should -Not -BeLike '*LogDensity*'
        $loaded = Import-SmcResult run.smcr
        ($loaded | Get-SmcEstimate).Mean | Should -Be ($run | Get-SmcEstimate).Mean
        { $loaded | Test-SmcResult } | Should -Throw '*holds no code*'
        { $loaded | Update-ParticleFilter -Data 900 } | Should -Throw '*holds no code*'
    }
}

# A Pester file to copy. It pins an analysis, so that a change to the model, the data or SmcPS cannot alter the answer unnoticed.
# The first run saves the answer at $Pin: commit that file. To accept a change that you meant, delete it.
param([string] $Pin = "$PSScriptRoot/Analysis.smcr")

BeforeAll {
    Import-Module "$PSScriptRoot/../SmcPS.psd1"   # In your copy: Import-Module SmcPS

    $run = Invoke-ParticleFilter -Model "$PSScriptRoot/models/local-level.smc" -Data "$PSScriptRoot/data/nile.csv" -Particles 10000 -Seed 1
    if (-not (Test-Path -LiteralPath $Pin)) { $run | Export-SmcResult $Pin }
    $pinned = Import-SmcResult $Pin
}

Describe 'The Nile analysis' {
    It 'can be trusted' {
        $run.Warnings | Should -BeNullOrEmpty
        $run.StandardError | Should -BeLessThan 0.3
    }

    It 'still finds that the level fell after 1898' {
        ($run | Get-SmcEstimate -Expression 'level < 1000' -Step 35).Mean | Should -BeGreaterThan 0.95
    }

    It 'can repeat the pinned run' {
        $check = $pinned | Test-SmcResult
        $check.Passed | Should -BeTrue -Because $check.Reason
    }

    It 'gives the pinned answer from the present model, data and settings' {
        # Against the rerun, since a later SmcPS may draw other random numbers than the one that saved the pin.
        $run.Fingerprint | Should -Be ($pinned | Test-SmcResult).Rerun.Fingerprint
    }
}

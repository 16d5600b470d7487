BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'Test-SmcResult' {
    It 'matches a result or its file bit for bit' {
        $run = Invoke-ParticleFilter local-level $NilePath -WarningAction Ignore
        ($run | Test-SmcResult).Match | Should -Be 'BitForBit'
        $run | Export-SmcResult TestDrive:/run.smcr
        Test-SmcResult -Path TestDrive:/run.smcr -Quiet | Should -BeExactly $true
    }

    It 'fails, with the reason, for a model that draws its own numbers' {
        $model = New-SmcModel -Initial { $_.Draw('normal', [Random]::Shared.NextDouble(), 1) } -Step { $_['x'] }
        $run = Invoke-ParticleFilter $model -Steps 1 -Seed 1
        ($run | Test-SmcResult -WarningVariable warned -WarningAction SilentlyContinue).Passed | Should -BeFalse
        "$warned" | Should -BeLike '*random numbers of its own*'
        $run | Test-SmcResult -Quiet | Should -BeExactly $false
    }
}

# The file that users copy, with its pin kept out of the checkout.
Describe 'examples/Analysis.Tests.ps1' {
    BeforeAll { $Pin = Join-Path $TestDrive 'pin.smcr' }
    . "$PSScriptRoot/../../examples/Analysis.Tests.ps1"
}

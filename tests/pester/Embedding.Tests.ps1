BeforeAll {
    . "$PSScriptRoot/Setup.ps1"

    function Invoke-Application([string] $Project, [string[]] $Arguments) {
        $lines = & dotnet run --project "$Root/examples/embedding/$Project" '--property:RunAnalyzers=false' -- @Arguments 2>&1
        @{ ExitCode = $LASTEXITCODE; Text = $lines -join "`n" }
    }

    function Get-Fingerprint([int] $Particles, [int] $Replicate) {
        (Invoke-ParticleFilter local-level $NilePath -Particles $Particles -Seed 1 -Replicate $Replicate).Fingerprint
    }
}

Describe 'The application that uses the engine alone' {
    BeforeAll { $run = Invoke-Application 'EngineAlone' $NilePath }

    It 'ends without an error' { $run.ExitCode | Should -Be 0 -Because $run.Text }

    It 'gets the bits of the cmdlet on each of many threads' {
        foreach ($replicate in 0..7) { $run.Text | Should -Match "Replicate ${replicate}: .* $(Get-Fingerprint 2000 $replicate)" }
    }

    It 'is told of progress, and stops when it asks to' {
        $run.Text | Should -Match '(?s): 10 of 100.*: 30 of 100\s+Cancelled'
    }

    It 'streams to the bits of one whole run' { $run.Text | Should -Match "Streamed: .* $(Get-Fingerprint 2000 0)" }

    It 'finds the exact likelihood with a model class' {
        $estimate, $standardError = [double[]][regex]::Match($run.Text, 'Model class: (\S+) \+/- (\S+)').Groups.Values.Value[1, 2]
        $standardError | Should -BeLessThan 0.2
        [Math]::Abs($estimate - (Invoke-KalmanFilter local-level $NilePath).LogLikelihood) | Should -BeLessThan (4 * $standardError)
    }
}

Describe 'The application that hosts PowerShell' {
    It 'gets typed results back from a script' {
        $run = Invoke-Application 'PowerShellHost' "$Root/SmcPS.psd1", "$Root/examples/embedding/PowerShellHost/analysis.ps1", $NilePath
        $run.ExitCode | Should -Be 0 -Because $run.Text
        $run.Text | Should -Match "Result: Bootstrap .* $(Get-Fingerprint 10000 0)\s+Estimate: level at step 99 "
    }

    It 'gets the typed error of a script that fails' {
        Set-Content -LiteralPath "$TestDrive/bad.ps1" 'New-SmcModel "initial { x = y }"'
        $run = Invoke-Application 'PowerShellHost' "$Root/SmcPS.psd1", "$TestDrive/bad.ps1", $NilePath
        $run.ExitCode | Should -Be 1
        $run.Text | Should -Match "InvalidModel: .*unknown name 'y'"
    }
}

BeforeAll { . $PSScriptRoot/Setup.ps1 }

Describe 'Invoke-ParticleSmoother' {
    It 'samples backwards, and gives smoothed estimates and varied paths' {
        $run = Import-Csv $NilePath | Invoke-ParticleSmoother -Model local-level -Particles 5000 -Seed 1
        $run.Method | Should -Be 'Backward'
        [Math]::Abs(($run | Get-SmcEstimate -Step 0).Mean - 1109.8959) | Should -BeLessThan 8
        ($run | Get-SmcPath -Count 20 | Where-Object Step -eq 0 | Sort-Object level -Unique).Count | Should -BeGreaterThan 17
        $run | Out-String | Should -Match 'MinimumSmoothedEss'
    }

    It 'repeats a piped filter unless told otherwise' {
        $filter = Invoke-ParticleFilter local-level $NilePath -Particles 1500 -Replicate 3 -Resampling Stratified -Parameter @{ sdLevel = 50 }
        ($filter | Invoke-ParticleSmoother -WarningAction Ignore).LogLikelihood | Should -Be $filter.LogLikelihood
        $other = $filter | Invoke-ParticleSmoother -Particles 2000 -Lag 3 -WarningAction Ignore
        $other.Method, $other.Lag, $other.Particles, $other.Seed, $other.Replicate | Should -Be 'FixedLag', 3, 2000, $filter.Seed, 3
    }

    It 'falls back for script blocks, and refuses Backward for them' {
        $model = New-SmcModel -Initial { $_.Draw('normal', 0, 1) } -Step { $_.Draw('normal', $_['x'], 1) }
        $run = Invoke-ParticleSmoother $model -Steps 2 -Seed 1
        $run.Method | Should -Be 'Genealogy'
        $run.Notes | Should -BeLike '*density*'
        { Invoke-ParticleSmoother $model -Steps 2 -Method Backward } | Should -Throw '*Genealogy or FixedLag*'
    }

    It 'refuses a lag with another method' {
        { Invoke-ParticleSmoother local-level $NilePath -Method Genealogy -Lag 3 } | Should -Throw '*Lag is a setting of the FixedLag*'
    }
}

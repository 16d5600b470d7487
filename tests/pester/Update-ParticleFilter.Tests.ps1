BeforeAll {
    . $PSScriptRoot/Setup.ps1
    $rows = Import-Csv $NilePath
    $whole = Invoke-ParticleFilter local-level $rows -Seed 1
}

Describe 'Update-ParticleFilter' {
    It 'gives the bits of one run from rows, an array and a single number' {
        $run = Invoke-ParticleFilter local-level $rows[0..49] -Seed 1 | Update-ParticleFilter $rows[50] |
            Update-ParticleFilter ([double[]]$rows[51..98].flow) | Update-ParticleFilter ([double]$rows[99].flow)
        $run.Fingerprint | Should -Be $whole.Fingerprint
    }

    It 'takes a row whose only cell is missing, and another header' {
        $run = Invoke-ParticleFilter local-level 1000 -Seed 1 | Update-ParticleFilter ([double]::NaN) | Update-ParticleFilter @{ v = , 900 } -Column @{ flow = 'v' }
        $run.Fingerprint | Should -Be (Invoke-ParticleFilter local-level 1000, ([double]::NaN), 900 -Seed 1).Fingerprint
    }

    It 'follows dates, and refuses those that overlap' {
        $dated = 'day,flow', '2024-01-01,1000', '2024-01-03,900', '2024-01-08,950' | ConvertFrom-Csv
        $first = Invoke-ParticleFilter local-level $dated[0..1] -TimeColumn day -StepSize 1 -Seed 1
        ($first | Update-ParticleFilter $dated[2]).Fingerprint | Should -Be (Invoke-ParticleFilter local-level $dated -TimeColumn day -StepSize 1 -Seed 1).Fingerprint
        { $first | Update-ParticleFilter $dated[1..2] } | Should -Throw '*must come after*2024-01-03*'
    }

    It 'continues a Kalman filter' {
        $run = Invoke-KalmanFilter local-level $rows[0..49] | Update-ParticleFilter $rows[50..99]
        [Math]::Round($run.LogLikelihood, 6) | Should -Be -639.711716
    }

    It 'refuses a smoother' {
        { $whole | Invoke-ParticleSmoother | Update-ParticleFilter 900 } | Should -Throw '*Only a result of*'
    }
}

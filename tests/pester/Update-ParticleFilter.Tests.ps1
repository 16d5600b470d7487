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

    It 'takes rows from the pipeline' {
        $first = Invoke-ParticleFilter local-level $rows[0..89] -Seed 1
        ($rows[90..99] | Update-ParticleFilter -Result $first).Fingerprint | Should -Be $whole.Fingerprint
        ($rows[90..99].flow | Update-ParticleFilter $first).Fingerprint | Should -Be $whole.Fingerprint
        (Update-ParticleFilter $rows[90..99] -InputObject $first).Fingerprint | Should -Be $whole.Fingerprint
        { $first | Update-ParticleFilter } | Should -Throw '*no new rows*'
        { $rows | Update-ParticleFilter } | Should -Throw '*no result to continue*'
    }

    It 'remembers -Column for new rows, through saving and other runs' {
        $mapped = Invoke-KalmanFilter local-level @{ Q = 1000, 1010; flow = 5, 6 } -Column @{ flow = 'Q' }
        $mapped | Export-SmcResult "$TestDrive/mapped.smcr"
        $new = @{ Q = 1020; flow = 7 }
        foreach ($run in $mapped, (Import-SmcResult "$TestDrive/mapped.smcr"), ($mapped | Invoke-ParticleFilter -Seed 1)) {
            ($run | Update-ParticleFilter $new | Update-ParticleFilter $new).Data.GetColumn('flow') | Should -Be 1000, 1010, 1020, 1020
            ($run | Invoke-KalmanFilter -Data $new).Data.GetColumn('flow') | Should -Be 1020
        }
        ($mapped | Update-ParticleFilter $new -Column @{ flow = 'flow' }).Data.GetColumn('flow')[2] | Should -Be 7
        ($mapped | Update-ParticleFilter 900).Data.GetColumn('flow')[2] | Should -Be 900
        $plain = Invoke-ParticleFilter local-level 1000, 1010 -Seed 2
        (($mapped | Invoke-ParticleFilter -Seed 1), $plain | Merge-SmcResult).Replicates | Should -Be 2
    }
}

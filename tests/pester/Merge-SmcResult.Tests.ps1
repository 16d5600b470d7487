BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $runs = Invoke-ParticleFilter local-level $NilePath -Seed 1 -Replicate 0..19
}

Describe 'Merge-SmcResult' {
    It "pools replicates to the Kalman filter's answer" {
        $merged = $runs | Merge-SmcResult
        $merged.Replicates | Should -Be 20
        $merged.StandardError | Should -BeLessThan 0.15
        [Math]::Abs($merged.LogLikelihood + 639.711716) | Should -BeLessThan (4 * $merged.StandardError)
        $row = $merged | Get-SmcEstimate -Step 0 -Quantile 0.5
        [Math]::Abs($row.Mean - (1000 + 120 * 500 * 500 / (500 * 500 + 122.88 * 122.88))) | Should -BeLessThan (4 * $row.StandardError)
        $merged | Out-String | Should -BeLike '*Replicates*20*'
    }

    It 'takes files and merged results, in any order' {
        $runs[10..19] | Merge-SmcResult | Export-SmcResult TestDrive:/late.smcr
        (Merge-SmcResult (@('TestDrive:/late.smcr') + $runs[9..0])).Fingerprint | Should -Be ($runs | Merge-SmcResult).Fingerprint
    }

    It 'refuses duplicates, differences and nothing at all' {
        { $runs[0, 1, 0] | Merge-SmcResult } | Should -Throw '*Replicate 0 of seed 1 is there twice*'
        { $runs[0], (Invoke-ParticleFilter local-level $NilePath -Seed 2 -Particles 2000) | Merge-SmcResult } | Should -Throw '*Particles differ*'
        { @() | Merge-SmcResult } | Should -Throw '*no results*'
        { 5 | Merge-SmcResult } | Should -Throw '*Give a result*'
    }

    It 'pools each set of like runs with -Group' {
        $others = Invoke-ParticleFilter local-level $NilePath -Seed 1 -Replicate 3, 5..6 -Particles 2000
        ($runs[0], $others[0], $runs[1], $others[1], $others[2] | Merge-SmcResult -Group -WarningAction Ignore).Replicates | Should -Be 2, 3
    }
}

BeforeAll {
    . $PSScriptRoot/Setup.ps1
    $run = Import-Csv $NilePath | Invoke-KalmanFilter -Model local-level
}

Describe 'Invoke-KalmanFilter' {
    It 'gives the exact log-likelihood, step by step' {
        [Math]::Round($run.LogLikelihood, 6) | Should -Be -639.711716
        $run.Steps.Count | Should -Be 100
        $run | Out-String | Should -Match 'LogLikelihood\s+: -639[.,]711716'
    }

    It 'takes a piped model and parameters' {
        $sharp = New-SmcModel -Name local-level | Invoke-KalmanFilter -Data $NilePath -Parameter @{ sdLevel = 150; sdNoise = 5 }
        [Math]::Round($sharp.LogLikelihood, 6) | Should -Be -655.703517
    }

    It 'gives filtered estimates by default, and smoothed ones with quantiles' {
        [Math]::Round(($run | Get-SmcEstimate -Step 28).Mean, 4) | Should -Be 1037.2207
        [Math]::Round(($run | Get-SmcEstimate -Kind Smoothed -Step 28 -Quantile 0.5).Q50, 4) | Should -Be 950.9293
    }

    It 'draws paths that a seed fixes' {
        $levels = ($run | Get-SmcPath -Count 2 -Seed 1).level
        $levels.Count | Should -Be 200
        ($run | Get-SmcPath -Count 2 -Seed 1).level | Should -Be $levels
        ($run | Get-SmcPath -Count 2 -Seed 2).level[0] | Should -Not -Be $levels[0]
    }

    It 'refuses another model with the line and a method that works' {
        { Invoke-KalmanFilter volatility $GdpPath } | Should -Throw '*on line*Invoke-ParticleFilter*'
    }
}

Describe 'New-SmcModel from matrices' {
    It 'makes the Nile model from numbers' {
        $model = New-SmcModel -Q (38.33 * 38.33) -R (122.88 * 122.88) -InitialMean 1000 -P 250000 -Observation flow
        [Math]::Round((Invoke-KalmanFilter $model $NilePath).LogLikelihood, 6) | Should -Be -639.711716
    }

    It 'reads rows, grids and diagonals alike' {
        $grid = [double[,]]::new(2, 2)
        $grid[0, 0], $grid[0, 1], $grid[1, 1] = 0.9, 0.2, 0.8
        $model = New-SmcModel -M @(0.9, 0.2), @(0, 0.8) -H 1, 0 -P 1 -Q 0.5, 0.5 -R 0.01
        $model.Variables | Should -Be 'x[1]', 'x[2]'
        (New-SmcModel -TransitionMatrix $grid -ObservationMatrix (, @(1, 0)) -TransitionCovariance 0.5 -ObservationCovariance 0.01).Source | Should -Be $model.Source
    }

    It 'names a matrix of the wrong shape' {
        { New-SmcModel -M @(1, 0), @(0, 1) -Q 1, 1, 1 -R 1 } | Should -Throw '*TransitionCovariance must be 2 by 2*'
    }

    It 'reads a calculated cell with no output as missing' {
        $rows = 1000, 1010, 1020 | Select-Object @{ n = 'flow'; e = { if ($_ -ne 1010) { $_ } } }
        ($rows | Invoke-KalmanFilter local-level).Fingerprint | Should -Be (Invoke-KalmanFilter local-level 1000, ([double]::NaN), 1020).Fingerprint
    }
}

BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'Get-ChiSquareDivergence' {
    It 'takes a matrix as rows, as a 2-D array or from MathNet' {
        $grid = [double[, ]]::new(2, 2)
        $grid[0, 0], $grid[0, 1], $grid[1, 0], $grid[1, 1] = 1, 0.3, 0.3, 2
        Add-Type -Path (Join-Path $Root 'bin/MathNet.Numerics.dll')
        foreach ($proposal in ((1, '0.3'), (0.3, 2)), $grid, [MathNet.Numerics.LinearAlgebra.Double.DenseMatrix]::OfArray($grid)) {
            $divergence = Get-ChiSquareDivergence -TargetMean 1, -0.5 -TargetCovariance (0.5, 0.1), (0.1, 0.8) -ProposalMean 0, 0 -ProposalCovariance $proposal
            [Math]::Round($divergence.Rho, 9) | Should -Be 3.511166404
        }
    }

    It 'takes a flat list as the only row, and numbers as many coordinates' {
        $row = Get-ChiSquareDivergence -Design 1, 0 -PriorCovariance (1.35, 0.16), (0.16, 1.14) -NoiseCovariance 0.01 -Observation 1.3
        [Math]::Round($row.Rho, 8) | Should -Be 15.34249298
        $product = Get-ChiSquareDivergence -Design 1 -PriorCovariance 1.3 -NoiseCovariance 1 -Observation ([Math]::Sqrt(2.3)) -Dimension 1000
        [Math]::Round($product.LogRho, 7) | Should -Be 553.5533113
    }

    It 'takes a model by name or from the pipeline, and its observation by name' {
        $named = Get-ChiSquareDivergence -Model local-level -Observation 1120 -Proposal Optimal
        (New-SmcModel -Name local-level | Get-ChiSquareDivergence -Observation @{ flow = 1120 } -Proposal Optimal).Rho | Should -Be $named.Rho
        (Get-ChiSquareDivergence -Model local-level -Observation 1120).Rho | Should -BeGreaterThan $named.Rho
    }

    It 'takes a model made from matrices' {
        $model = New-SmcModel -TransitionMatrix (0.9, 0.2), (0, 0.8) -TransitionCovariance 0.5 -ObservationMatrix 1, 0 -ObservationCovariance 0.01 -InitialCovariance 1
        [Math]::Round((Get-ChiSquareDivergence -Model $model -Observation 1.3 -Proposal Standard).Rho, 8) | Should -Be 15.34249298
        [Math]::Round((Get-ChiSquareDivergence -Model $model -Observation 1.3 -Proposal Optimal).Rho, 9) | Should -Be 2.065974226
    }

    It 'agrees with the inverse problem when the noise is correlated' {
        $noise, $y = ((0.3, 0.2), (0.2, 0.5)), (1, -2)
        $model = New-SmcModel -TransitionMatrix 1, 2 -TransitionCovariance 1 -ObservationMatrix 1, 1 -ObservationCovariance $noise -InitialMean 1, 1 -InitialCovariance 1
        $direct = Get-ChiSquareDivergence -PriorMean 1, 2 -PriorCovariance 2, 5 -NoiseCovariance $noise -Observation $y
        [Math]::Abs((Get-ChiSquareDivergence -Model $model -Observation $y).LogRho - $direct.LogRho) | Should -BeLessThan 1e-10
    }

    It 'estimates from weights and from each step of a result' {
        $estimate = 1, 3 | Get-ChiSquareDivergence -Moment 3
        [Math]::Round($estimate.Rho, 12), [Math]::Round($estimate.Moment3, 12) | Should -Be 1.25, 1.75
        (Invoke-ParticleFilter local-level $NilePath -Seed 1 | Get-ChiSquareDivergence).Step | Should -Be (0..99)
    }

    It 'says why it is infinite' {
        (Get-ChiSquareDivergence -TargetCovariance 2 -ProposalCovariance 1 -WarningVariable said 3>$null).Rho | Should -Be ([double]::PositiveInfinity)
        "$said" | Should -Match 'twice the proposal'
    }

    It 'names the argument that is wrong' {
        { Get-ChiSquareDivergence -TargetCovariance (1, 0), (0, 1, 2) -ProposalCovariance 1 } | Should -Throw 'TargetCovariance has rows of different lengths*'
        { Get-ChiSquareDivergence -TargetCovariance 1 -ProposalCovariance 1, $null } | Should -Throw '*ProposalCovariance must be a number*'
        { Get-ChiSquareDivergence -Weight 0, 0 } | Should -Throw 'Weight is all zero*'
        { Get-ChiSquareDivergence -Lambda 1 -Moment 0 } | Should -Throw 'Moment must be above 0*'
    }
}

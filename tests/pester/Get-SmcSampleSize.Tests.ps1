BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'Get-SmcSampleSize' {
    It 'takes a divergence in each form' {
        $all = (Get-SmcSampleSize -Rho 10), (Get-SmcSampleSize -ChiSquare 9), (Get-SmcSampleSize -LogRho ([Math]::Log(10))), ([pscustomobject]@{ Rho = '10' } | Get-SmcSampleSize)
        $all.Particles | Should -Be (@(4000) * 4)
        $divergence = Get-ChiSquareDivergence -Lambda 1.3
        ($divergence | Get-SmcSampleSize -MeanSquaredError 0.001).Particles | Should -Be 6958
        (Get-SmcSampleSize $divergence).Particles | Should -Be 696
    }

    It 'shows a size past the range of a number' {
        Get-SmcSampleSize -LogRho 5000 | Out-String | Should -Match '1\.1871E\+2174'
    }

    It 'gives the same advice for piped rows, a piped model and a result, ready for -Particles' {
        $advice = Import-Csv $NilePath | Get-SmcSampleSize -Model local-level -LogLikelihoodStdDev 1 -Seed 1
        (New-SmcModel -Name local-level | Get-SmcSampleSize -Data $NilePath -LogLikelihoodStdDev 1 -Seed 1).Particles | Should -Be $advice.Particles
        $run = Invoke-ParticleFilter local-level $NilePath -Particles $advice.Particles -Seed 1 3>$null
        ($run | Get-SmcSampleSize -LogLikelihoodStdDev 1).Particles | Should -Be $run.Particles
    }

    It "bounds a result's hardest step" {
        (Invoke-ParticleFilter local-level $NilePath -Seed 1 | Get-SmcSampleSize -MeanSquaredError 0.01).Step | Should -Be 42
    }

    It 'names the argument that is wrong' {
        { Get-SmcSampleSize -Rho 0.5 } | Should -Throw 'Rho must be at least 1*'
        { Get-SmcSampleSize -Rho 2 -MeanSquaredError 0 } | Should -Throw 'MeanSquaredError must be*'
        { Get-SmcSampleSize -Rho 2 -LogRho 1 } | Should -Throw 'Give one of*'
        { Get-SmcSampleSize local-level $NilePath -LogLikelihoodStdDev 0 } | Should -Throw 'LogLikelihoodStdDev must be*'
        { Import-Csv $NilePath | Get-SmcSampleSize } | Should -Throw '*give -Model*'
    }
}

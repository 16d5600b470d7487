BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'Lists on results' {
    It 'can all be indexed from PowerShell' {
        $few = @{ Model = 'local-level'; Data = $NilePath; Steps = 5; WarningAction = 'Ignore' }
        $results = @(
            Invoke-ParticleFilter @few -Particles 2 -Method Optimal -Seed 1 -Replicate 0, 1 | Merge-SmcResult -WarningAction Ignore | ForEach-Object { $_; $_.Results[1] }
            Invoke-ConstrainedSmc @few -Constraint 'at 5: level == 900', 'at 4: level > 0' -Seed 1
            Invoke-ParticleMcmc @few -Iterations 20 -Particles 20 -Fixed sdLevel -Seed 1
            Optimize-SmcModel @few -Seed 1
            Invoke-KalmanFilter @few
        )
        $lists = foreach ($item in $results + $results.Verdict + $results.Options + $results.Model) {
            $item.psobject.Properties | Where-Object { $_.Value -is [Collections.IList] -and $_.Value.Count }
        }
        $lists.Count | Should -BeGreaterThan 20
        $lists.Where{ -not [object]::Equals($_.Value[-1], @($_.Value)[-1]) }.Name | Should -BeNullOrEmpty
    }

    It 'keep the steps of a run and the names of a fit from being overwritten' {
        $run = Invoke-ParticleFilter local-level $NilePath -Steps 5 -Seed 1
        $fit = Optimize-SmcModel local-level $NilePath -Seed 1
        { $run.Steps[0] = $run.Steps[1] } | Should -Throw
        { $fit.FreeParameters[0] = 'other' } | Should -Throw
        $run.Steps[0..1].Step | Should -Be 0, 1
        $fit.FreeParameters | Should -Be 'sdLevel', 'sdNoise'
    }
}

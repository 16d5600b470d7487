BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'Measure-PathDegeneracy' {
    It 'counts ancestors by step' {
        $rows = Invoke-ParticleFilter local-level $NilePath -Particles 20 -Seed 1 3>$null | Measure-PathDegeneracy
        $rows.Step | Should -Be (0..99)
        $rows[0, -1].DistinctAncestors | Should -Be 1, 20
        $rows[0].CommonAncestorStep + $rows[0].TimeToCommonAncestor | Should -Be 99
    }

    It 'finds no common ancestor without resampling' {
        $first = (Invoke-ParticleFilter local-level $NilePath -EssThreshold 0 -Seed 1 3>$null | Measure-PathDegeneracy)[0]
        $first.DistinctAncestors | Should -Be 1000
        $first.TimeToCommonAncestor | Should -BeNullOrEmpty
    }

    It "counts the particles that a smoother's paths pass through" {
        $first = (Invoke-ParticleSmoother local-level $NilePath -Particles 200 -Seed 1 3>$null | Measure-PathDegeneracy)[0]
        $first.DistinctAncestors | Should -BeIn (30..150)
    }

    It 'gives the variance of offspring for weights or a result' {
        (Measure-PathDegeneracy -Weight 1, 3 -Resampling Multinomial, Systematic).TotalVariance.ForEach{ [Math]::Round($_, 12) } | Should -Be 0.75, 0.5
        Invoke-ParticleFilter local-level $NilePath -Seed 1 | Measure-PathDegeneracy -Offspring | Should -HaveCount 4
    }
}

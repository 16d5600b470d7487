BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $run = Invoke-ParticleFilter local-level $NilePath -Steps 4 -Particles 300 -Seed 1 -KeepHistory
}

Describe 'Get-SmcPath' {
    It 'writes each path step by step' {
        $rows = $run | Get-SmcPath -Count 2
        $rows[0].psobject.Properties.Name | Should -Be Path, Step, Time, Weight, level
        $rows.Path | Should -Be (@(0) * 5 + @(1) * 5)
        $rows.Step | Should -Be ((0..4) * 2)
        ($run | Get-SmcPath -Count 2 -AsDataFrame)['level'][7] | Should -Be $rows[7].level
    }

    It 'gives every particle with its weight when asked' {
        $last = $run | Get-SmcPath -Sampling Weighted | Where-Object Step -EQ 4
        $last.Count | Should -Be 300
        [Math]::Abs(($last.Weight | Measure-Object -Maximum).Maximum - $run.Steps[4].MaxWeight) | Should -BeLessThan 1e-12
    }

    It 'refuses a count of 0' {
        { $run | Get-SmcPath -Count 0 } | Should -Throw '*Count must be at least 1*'
    }

    It 'adds the dates of a dated run' {
        $dated = Invoke-ParticleFilter local-level @{ day = '2024-01-01', '2024-01-03'; flow = 1000, 900 } -TimeColumn day -Seed 1
        ($dated | Get-SmcPath -Count 1).Date | Should -Be ([datetime]'2024-01-01'), ([datetime]'2024-01-03')
        ($dated | Get-SmcOptimalPath).Date | Should -Be ([datetime]'2024-01-01'), ([datetime]'2024-01-03')
    }
}

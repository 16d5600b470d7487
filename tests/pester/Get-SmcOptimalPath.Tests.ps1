BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'Get-SmcOptimalPath' {
    It 'finds the straight line of a Brownian bridge' {
        $path = Invoke-ConstrainedSmc 'initial { x = 0 }; step { x ~ normal(x, 1) }' -Steps 5 -Constraint 'at 5: x == 10' -Seed 1 | Get-SmcOptimalPath
        $path[0].psobject.Properties.Name | Should -Be Step, Time, x, LogDensity
        $path.ForEach{ [Math]::Abs($_.x - 2 * $_.Step) } | Should -BeLessThan 0.02
    }

    It 'names a variable that has no density' {
        { Invoke-ConstrainedSmc crash -Steps 2 -Particles 100 -Seed 1 | Get-SmcOptimalPath } | Should -Throw "*density*'varM' (line *"
    }
}

# When does importance sampling collapse? The trends of Sanz-Alonso and Wang, "Bayesian Update with Importance Sampling:
# Required Sample Size", Entropy 23(1), 2021. In each table, the largest weight nears 1 unless the particles outgrow rho.
Import-Module "$PSScriptRoot/../SmcPS.psd1"

function Show-Table([string] $Title, [object[]] $Rows) {
    Write-Host $Title
    $Rows | Format-Table | Out-Host
}

# Five coordinates, so rho grows as the fifth power of the prior's width over the noise.
foreach ($power in 4, 6) {
    Show-Table "Figure 1: less noise, with noise^-$power particles" @(foreach ($ratio in 2, 4, 8) {
        Measure-WeightCollapse -Dimension 5 -Noise (1 / $ratio) -Observation 0.5 -Particles ([Math]::Pow($ratio, $power)) -Repeats 200 -Seed 1
    })
    Show-Table "Figure 2: a wider prior, with scale^$power particles" @(foreach ($ratio in 2, 4, 8) {
        Measure-WeightCollapse -Dimension 5 -PriorScale $ratio -Observation 0.5 -Particles ([Math]::Pow($ratio, $power)) -Repeats 200 -Seed 2
    })
}

$lambda = 1.3
Show-Table 'Figure 3: more coordinates, with d^2 particles' @(foreach ($d in 10, 20, 40) {
    Measure-WeightCollapse -Dimension $d -PriorScale ([Math]::Sqrt($lambda)) -Particles ($d * $d) -Seed 3
})
Show-Table 'Figure 3: more coordinates, with rho particles' @(foreach ($d in 10, 15, 20) {
    $rho = (Get-ChiSquareDivergence -Lambda $lambda -Dimension $d).Rho
    Measure-WeightCollapse -Dimension $d -PriorScale ([Math]::Sqrt($lambda)) -Particles $rho -Seed 3
})

$model = New-SmcModel @'
param r = 1
initial { x ~ normal(0, 1) }
step    { x ~ normal(0.9 * x, 0.7) }
observe { y ~ normal(x, r) }
'@
Show-Table 'Proposition 8: as the noise r falls, rho grows as 1 / r for the standard proposal and settles for the optimal one' @(
    foreach ($r in 1, 0.1, 0.01, 0.001, 0.0001) {
        $standard, $optimal = foreach ($proposal in 'Standard', 'Optimal') {
            Get-ChiSquareDivergence -Model $model -Observation 1.3 -Parameter @{ r = $r } -Proposal $proposal
        }
        [pscustomobject]@{ Noise = "$r"; StandardRho = $standard.Rho; OptimalRho = $optimal.Rho }
    })

# Coordinate i takes a step of sd i, and everything else is 1: lambda is 1 + i^2 for one proposal, and 1 / (1 + i^2) for the other.
Show-Table 'Proposition 9: with more coordinates, rho stays bounded only where the sum of lambda does' @(
    foreach ($d in 10, 100, 1000, 10000) {
        $ratios = (1..$d).ForEach{ 1.0 + $_ * $_ }
        [pscustomobject]@{
            Dimension      = $d
            StandardLogRho = (Get-ChiSquareDivergence -Lambda $ratios).LogRho
            OptimalLogRho  = (Get-ChiSquareDivergence -Lambda $ratios.ForEach{ 1 / $_ }).LogRho
        }
    })

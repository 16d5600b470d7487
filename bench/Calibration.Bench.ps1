# Whether one run's standard errors, its verdict and the advised particle count can be believed, over many seeds. It takes minutes.
param([int] $Seeds = 500)
Import-Module "$PSScriptRoot/../SmcPS.psd1"
$WarningPreference = 'SilentlyContinue'

function New-Case([string] $Name, [hashtable] $Problem) {
    $exact = Invoke-KalmanFilter @Problem
    @{ Name = $Name; Problem = $Problem; LogLikelihood = $exact.LogLikelihood; Means = @($exact.GetEstimates().Mean) }
}

# Percentages of the intervals, estimate +/- 1.96 StandardError, that hold the truth. Runs without a standard error are counted apart.
function Measure-Coverage([hashtable] $Case, [hashtable] $Settings, [int] $Count = $Seeds) {
    $problem, $truth = $Case.Problem, $Case.Means
    $hits, $trials = [int[]]::new($truth.Count), [int[]]::new($truth.Count)
    $runs = foreach ($seed in 1..$Count) {
        $run = Invoke-ParticleFilter @problem @Settings -Seed $seed -ThreadCount 1
        foreach ($row in $run.GetEstimates()) {
            if ($null -eq $row.StandardError) { continue }
            $miss, $reach = ($row.Mean - $truth[$row.Step]), (1.96 * $row.StandardError)
            $trials[$row.Step]++
            if ($miss -le $reach -and $miss -ge -$reach) { $hits[$row.Step]++ }
        }
        [pscustomobject]@{ Miss = $run.LogLikelihood - $Case.LogLikelihood; Error = $run.StandardError; Warned = -not $run.Verdict.IsHealthy }
    }
    $judged = $runs.Where{ $null -ne $_.Error }
    $byStep = @((0..($truth.Count - 1)).Where{ $trials[$_] }.ForEach{ 100 * $hits[$_] / $trials[$_] })
    [pscustomobject]@{
        Case        = $Case.Name
        N           = $run.Particles
        Threshold   = "$($run.Options.EssThreshold)"
        Scheme      = $run.Options.Resampling
        LogLik      = $judged ? '{0:F1}' -f (100 * $judged.Where{ [Math]::Abs($_.Miss) -le 1.96 * $_.Error }.Count / $judged.Count) : ''
        Means       = '{0:F1}' -f ($byStep | Measure-Object -Average).Average
        LastMean    = '{0:F1}' -f $byStep[-1]
        WorstMean   = '{0:F1}' -f ($byStep | Measure-Object -Minimum).Minimum
        Spread      = '{0:G3}' -f ($runs.Miss | Measure-Object -StandardDeviation).StandardDeviation
        MeanError   = '{0:G3}' -f ($judged.Error | Measure-Object -Average).Average
        Unavailable = $Count - $judged.Count
        Warned      = $runs.Where{ $_.Warned }.Count
    }
}

function Measure-Advice([hashtable] $Case, [double] $Wanted) {
    $problem = $Case.Problem
    $particles = (Get-SmcSampleSize @problem -LogLikelihoodStdDev $Wanted -Seed 0).Particles
    $runs = Invoke-ParticleFilter @problem -Particles $particles -Seed 1 -Replicate (1..$Seeds) -ThreadCount 1 | ForEach-Object LogLikelihood
    [pscustomobject]@{ Case = $Case.Name; Wanted = "$Wanted"; Particles = "$particles"; Delivered = '{0:G3}' -f ($runs | Measure-Object -StandardDeviation).StandardDeviation }
}

$flow = Import-SmcData "$PSScriptRoot/../examples/data/nile.csv"
$nile = New-Case 'Nile' @{ Model = 'local-level'; Data = $flow }
$gdp = @{ Model = 'volatility'; Data = Import-SmcData "$PSScriptRoot/../examples/data/us-gdp-growth.csv" }
# The likelihood is from a fine grid. The means are from a run whose error is a twentieth of any measured here.
$means = (Invoke-ParticleFilter @gdp -Particles 4000000 -Seed 0).GetEstimates().Mean
$volatility = @{ Name = 'Volatility'; Problem = $gdp; LogLikelihood = -243.5714; Means = $means }
$long = New-Case '5,000 steps' @{ Model = 'local-level'; Data = (Invoke-SmcSimulation local-level -Steps 4999 -Seed 0).flow }

@(
    foreach ($particles in 200, 1000, 10000) {
        foreach ($case in $nile, $volatility) {
            foreach ($threshold in 0.5, 1) {
                foreach ($scheme in 'Systematic', 'Stratified', 'Multinomial', 'Residual') {
                    Measure-Coverage $case @{ Particles = $particles; EssThreshold = $threshold; Resampling = $scheme }
                }
            }
        }
    }
    Measure-Coverage (New-Case 'Nile, 5 steps' ($nile.Problem + @{ Steps = 4 })) @{ EssThreshold = 0 }
    foreach ($particles in 1000, 10000) { Measure-Coverage $long @{ Particles = $particles } ($Seeds / 5) }
    Measure-Coverage (New-Case 'Nile, sharp' ($nile.Problem + @{ Parameter = @{ sdLevel = 150; sdNoise = 5 } })) @{}
    Measure-Coverage (New-Case 'Nile, stiff' ($nile.Problem + @{ Parameter = @{ sdLevel = 10 } })) @{}
) | Format-Table -Property * | Out-String -Width 160

@(foreach ($case in $nile, $volatility) { foreach ($wanted in 2, 1, 0.5, 0.2, 0.1) { Measure-Advice $case $wanted } }) | Format-Table | Out-String

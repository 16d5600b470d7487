# The cost of each smoother on one thread, its error on the Nile at step 0, and the cost of the Kalman filter and smoother.
Import-Module "$PSScriptRoot/../SmcPS.psd1"
$WarningPreference = 'SilentlyContinue'
$nile = Import-SmcData "$PSScriptRoot/../examples/data/nile.csv"

# Processor seconds for one run: the best of three batches, since the processor's clock is coarse.
function Measure-Best([scriptblock] $Work, [int] $Runs = 3) {
    $batches = foreach ($batch in 1..3) {
        $start = [Environment]::CpuUsage.TotalTime
        foreach ($repeat in 1..$Runs) { $null = & $Work }
        ([Environment]::CpuUsage.TotalTime - $start).TotalSeconds / $Runs
    }
    ($batches | Measure-Object -Minimum).Minimum
}

$exact = (Invoke-KalmanFilter local-level $nile | Get-SmcEstimate -Kind Smoothed -Step 0).Mean
$smoothers = foreach ($method in 'Backward', 'FixedLag', 'Genealogy') {
    $starts = Invoke-ParticleSmoother local-level $nile -Method $method -Seed 1 -Replicate (0..199) | Get-SmcEstimate -Step 0
    $row = [ordered]@{ Method = $method; Rmse = [Math]::Round([Math]::Sqrt(($starts.ForEach{ [Math]::Pow($_.Mean - $exact, 2) } | Measure-Object -Average).Average), 1) }
    foreach ($particles in 1000, 10000, 100000) {
        $seconds = Measure-Best { Invoke-ParticleSmoother local-level $nile -Method $method -Particles $particles -Seed 1 -ThreadCount 1 } (100000 / $particles)
        $row["ns at $particles"] = [Math]::Round(1e9 * $seconds / (100 * $particles))
    }
    [pscustomobject]$row
}
$smoothers | Format-Table

$kalman = foreach ($size in @(1, 100000), @(10, 10000), @(100, 100)) {
    $width, $steps = $size
    $model = New-SmcModel -Parameter @{ d = $width } '
        const d = 1
        initial { for i in 1..d { x[i] ~ normal(0, 1) } }
        step { for i in 1..d { x[i] ~ normal(0.5 * x[i] + 0.4 * prev(x[i % d + 1]), 1) } }
        observe { for i in 1..d { y[i] ~ normal(x[i], 1) } }'
    $data = Invoke-SmcSimulation $model -Steps ($steps - 1) -Seed 1 -AsDataFrame
    $run = Invoke-KalmanFilter $model $data
    [pscustomobject]@{
        Variables       = $width
        Steps           = $steps
        FilterSeconds   = '{0:N3}' -f (Measure-Best { Invoke-KalmanFilter $model $data })
        SmootherSeconds = '{0:N3}' -f (Measure-Best { $run | Get-SmcEstimate -Kind Smoothed -Step 0 })
    }
}
$kalman | Format-Table

# The error of each constrained method against exact answers, over many seeds, with the time of a run, set-up included.
param([int] $Seeds = 20, [string] $Only = '*')

$root = Split-Path $PSScriptRoot
Import-Module "$root/SmcPS.psd1"
$answers = Get-Content "$root/examples/data/constrained-answers.json" -Raw | ConvertFrom-Json
$WarningPreference = $ProgressPreference = 'SilentlyContinue'

function Get-Rms([double[]] $Errors) { [Math]::Sqrt(($Errors.ForEach{ $_ * $_ } | Measure-Object -Average).Average) }

function Get-MeanError([object] $Run, [int[]] $Steps, [double[]] $Truth) {
    $means = ($Run | Get-SmcEstimate -Step $Steps).Mean
    Get-Rms (0..($Truth.Count - 1)).ForEach{ $means[$_] - $Truth[$_] }
}

# Each score takes a run and gives an error; the row shows its root mean square over the seeds.
function Measure-Case([string] $Problem, [string] $Method, [hashtable] $Settings, [Collections.IDictionary] $Scores) {
    if ("$Problem $Method" -notlike $Only) { return }
    $null = Invoke-ConstrainedSmc @Settings -Seed 0
    $rows = foreach ($seed in 1..$Seeds) {
        $run = Invoke-ConstrainedSmc @Settings -Seed $seed
        $row = @{ Seconds = $run.Elapsed.TotalSeconds }
        foreach ($name in $Scores.Keys) { $row[$name] = & $Scores[$name] $run }
        $row
    }
    $errors = foreach ($name in $Scores.Keys) {
        $rms = Get-Rms $rows.$name
        '{0} {1:G2}' -f $name, ($name -like 'MSE*' ? $rms * $rms : $rms)
    }
    '| {0} | {1} | {2:N0} | {3} | {4:F3} |' -f $Problem, $Method, $Settings.Particles, ($errors -join '; '), ($rows.Seconds | Sort-Object)[$Seeds / 2]
}

'| Problem | Method | Particles | Root mean square error | Seconds |'
'|---|---|---|---|---|'

foreach ($case in $answers.sine) {
    $sine = @{
        Model = 'sine'; Steps = 900; Particles = 5000
        Constraint = "at 300: $($case.y) ~ normal(x, $($case.s))", "at 600: -5.91 ~ normal(x, $($case.s))", 'at 900: x == -1.17'
    }
    $scores = [ordered]@{
        'log p' = { param($run) $run.LogLikelihood - $case.logP }
        means   = { param($run) Get-MeanError $run (150, 300, 450, 600, 750) $case.means }
    }
    Measure-Case "sine, Y $($case.y), s $($case.s)" 'Auto' $sine $scores
    if ($case.y -eq 6.49 -and $case.s -eq 0.01) {
        Measure-Case "sine, Y $($case.y), s $($case.s)" 'BackwardPilot' ($sine + @{ Lookahead = 'BackwardPilot'; Pilots = 300 }) $scores
    }
}

foreach ($case in $answers.trading) {
    $trading = @{ Model = 'trading'; Data = "$root/examples/data/trading.csv"; Constraint = 'at 20: x == 0'; Parameter = @{ alpha = $case.alpha }; Particles = 2000 }
    $scores = [ordered]@{ 'MSE of means' = { param($run) Get-MeanError $run (1..19) $case.means } }
    if ($case.alpha -eq 0) {
        foreach ($method in 'None', 'BackwardPilot', 'Peis') { Measure-Case 'trading, alpha 0' $method ($trading + @{ Lookahead = $method }) $scores }
    }
    # The log density is the utility less the normal densities' constants: 20 steps of sd 0.5 and 19 observations of sd 1.
    $constants = -19.5 * [Math]::Log(2 * [Math]::PI) - 20 * [Math]::Log(0.5)
    $scores['best utility'] = { param($run) ($run | Get-SmcOptimalPath)[-1].LogDensity - $constants - $case.bestUtility }
    Measure-Case "trading, alpha $($case.alpha)" 'Auto' $trading $scores
}

$scores = [ordered]@{
    shortfall              = { param($run) ($run | Get-SmcEstimate -Expression '1 - exp(firm)' -Step 126).Mean - $answers.crash.shortfall }
    'relative probability' = { param($run) [Math]::Exp($run.LogLikelihood) / $answers.crash.probability - 1 }
}
$crash = @{ Steps = 126; Constraint = 'at 126: market < log(0.6)' }
$helped = (New-SmcModel -Name crash).Source + '
    propose { market ~ normal(market + log(0.6) / 126, sqrt(varM)) }
    lookahead { normal_logcdf((log(0.6) - market) / (0.0113 * sqrt(126 - t))) }'
Measure-Case 'crash' 'Auto' ($crash + @{ Model = 'crash'; Particles = 10000 }) $scores
Measure-Case 'crash' 'ForwardPilot' ($crash + @{ Model = 'crash'; Lookahead = 'ForwardPilot'; Particles = 10000 }) $scores
# These two have no set-up, so they get more particles to fill at least the same time.
Measure-Case 'crash' 'Added drift' ($crash + @{ Model = $helped; Lookahead = 'None'; EssThreshold = 0; Particles = 50000 }) $scores
Measure-Case 'crash' 'Parametric' ($crash + @{ Model = $helped; Lookahead = 'Parametric'; Proposal = 'Model'; ResampleEvery = 5; Particles = 30000 }) $scores

foreach ($case in $answers.walk) {
    $walk = @{ Model = 'initial { x = 0 }; step { x ~ normal(x, 1) }'; Steps = 100; Constraint = $case.constraint; Particles = 10000 }
    Measure-Case "walk, $($case.constraint)" 'Auto' $walk @{ 'log p' = { param($run) $run.LogLikelihood - $case.logP } }
}

# Five coupled pendulum angles on a ring, pinned at both ends. There is no exact answer, so errors are from a long run.
$ring = @{
    Steps = 50; Constraint = 'at 50: for i in 1..5 { x[i] == 1 + 0.25 * i }'
    Model = 'initial { for i in 1..5 { x[i] = 0 } }
        step { for i in 1..5 { x[i] ~ normal(x[i] + 0.04 * (sin(prev(x[i % 5 + 1]) - x[i]) - sin(x[i])), 0.2) } }'
}
if ('ring of 5 Auto' -like $Only) {
    $reference = (Invoke-ConstrainedSmc @ring -Particles 200000 -Seed 1000).LogLikelihood
    $scores = @{ 'log p' = { param($run) $run.LogLikelihood - $reference } }
    Measure-Case 'ring of 5' 'Auto' ($ring + @{ Particles = 10000 }) $scores
    Measure-Case 'ring of 5' 'None' ($ring + @{ Lookahead = 'None'; Particles = 100000 }) $scores
}

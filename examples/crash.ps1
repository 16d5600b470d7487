# A bank's long-run marginal expected shortfall: its mean loss when the market falls by 40% in six months.
# Compares the methods of constrained sequential Monte Carlo on this event, whose probability is about 1 in 10,000.
param([int] $Seeds = 3, [int] $Particles = 10000)

Import-Module "$PSScriptRoot/../SmcPS.psd1"
$truth = (Get-Content "$PSScriptRoot/data/constrained-answers.json" -Raw | ConvertFrom-Json).crash

# The built-in model, with a drift toward the crash and a guess at a particle's chance of getting there.
$model = New-SmcModel ((New-SmcModel -Name crash).Source + '
    propose { market ~ normal(market + log(0.6) / 126, sqrt(varM)) }
    lookahead { normal_logcdf((log(0.6) - market) / (0.0113 * sqrt(126 - t))) }')

$methods = [ordered]@{
    'Rejection'     = @{ Proposal = 'Rejection' }
    'Added drift'   = @{ Proposal = 'Guided'; Lookahead = 'None'; EssThreshold = 0 }
    'Parametric'    = @{ Proposal = 'Model'; Lookahead = 'Parametric'; ResampleEvery = 5 }
    'Forward pilot' = @{ Proposal = 'Model'; Lookahead = 'ForwardPilot'; ResampleEvery = 5 }
    'Auto'          = @{}
}

"By rejection from 500 million paths, the probability is $($truth.probability) and the shortfall $($truth.shortfall)."
$rows = foreach ($name in $methods.Keys) {
    $settings = $methods[$name]
    $runs = Invoke-ConstrainedSmc $model -Steps 126 -Constraint 'at 126: market < log(0.6)' -Particles $Particles @settings `
        -Seed 1 -Replicate (1..$Seeds) -WarningAction SilentlyContinue
    $shortfalls = ($runs | Where-Object { [double]::IsFinite($_.LogLikelihood) } | Get-SmcEstimate -Expression '1 - exp(firm)' -Step 126).Mean
    [pscustomobject]@{
        Method      = $name
        Probability = '{0:0.00e+0}' -f ($runs | ForEach-Object { [Math]::Exp($_.LogLikelihood) } | Measure-Object -Average).Average
        Shortfalls  = @($shortfalls).ForEach{ '{0:F3}' -f $_ } -join ' '
        Trusted     = '{0} of {1}' -f @($runs | Where-Object { $_.Verdict.IsHealthy }).Count, $Seeds
        Seconds     = '{0:F2}' -f ($runs.Elapsed.TotalSeconds | Measure-Object -Average).Average
    }
}
$rows | Format-Table | Out-String

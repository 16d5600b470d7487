# Bridges of a diffusion that rests near multiples of 2 pi, through two observations that force it to jump between them.
param([double] $Y = 6.49, [double] $Noise = 0.01, [int] $Particles = 5000)

Import-Module "$PSScriptRoot/../SmcPS.psd1"
$constraints = "at 300: $Y ~ normal(x, $Noise)", "at 600: -5.91 ~ normal(x, $Noise)", 'at 900: x == -1.17'
$truth = (Get-Content "$PSScriptRoot/data/constrained-answers.json" -Raw | ConvertFrom-Json).sine | Where-Object { $_.y -eq $Y -and $_.s -eq $Noise }

$methods = [ordered]@{
    'Pedersen'       = @{ Proposal = 'Pedersen' }
    'Durham-Gallant' = @{ Proposal = 'DurhamGallant' }
    'No lookahead'   = @{ Lookahead = 'None' }
    'Backward pilot' = @{ Lookahead = 'BackwardPilot'; Pilots = 300; EssThreshold = 0.3 }
    'Auto'           = @{}
}

function Format-Row([string] $Method, [double] $LogP, [double[]] $Means, [string] $Trusted, [string] $Seconds) {
    [pscustomobject]@{
        Method                     = $Method
        LogP                       = '{0,9:F3}' -f $LogP
        'Mean at 150, 300, ... 750' = -join $Means.ForEach{ '{0,7:F2}' -f $_ }
        Trusted                    = $Trusted
        Seconds                    = $Seconds
    }
}

$rows = foreach ($name in $methods.Keys) {
    $settings = $methods[$name]
    $run = Invoke-ConstrainedSmc sine -Steps 900 -Constraint $constraints -Particles $Particles @settings -Seed 1 -WarningAction SilentlyContinue
    $means = ($run | Get-SmcEstimate -Step 150, 300, 450, 600, 750).Mean
    Format-Row $name $run.LogLikelihood $means $run.Verdict.IsHealthy $run.Elapsed.TotalSeconds.ToString('F2')
}
if ($truth) { $rows += Format-Row 'Exact' $truth.logP $truth.means }
$rows | Format-Table | Out-String

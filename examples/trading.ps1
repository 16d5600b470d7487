# A position that must start and end at 0, and in between tracks an ideal one while paying for each trade.
# Compares the methods' mean paths with the exact one, and then finds the best path.
param([int] $Seeds = 5, [int] $Particles = 2000)

Import-Module "$PSScriptRoot/../SmcPS.psd1"
$methods = [ordered]@{
    'No lookahead'     = @{ Lookahead = 'None'; EssThreshold = 0.3 }
    'Fixed delay of 3' = @{ Lookahead = 'FixedDelay'; Delay = 3; EssThreshold = 0.3 }
    'Backward pilot'   = @{ Lookahead = 'BackwardPilot'; Pilots = 300; EssThreshold = 0.3 }
    'Peis as priority' = @{ Lookahead = 'Peis'; Proposal = 'Model'; EssThreshold = 0.3 }
    'Peis as proposal' = @{ Lookahead = 'Peis' }
    'Auto'             = @{}
}

foreach ($truth in (Get-Content "$PSScriptRoot/data/constrained-answers.json" -Raw | ConvertFrom-Json).trading) {
    $rows = foreach ($name in $methods.Keys) {
        $settings = $methods[$name]
        $runs = Invoke-ConstrainedSmc trading "$PSScriptRoot/data/trading.csv" -Constraint 'at 20: x == 0' -Parameter @{ alpha = $truth.alpha } `
            -Particles $Particles @settings -Seed 1 -Replicate (1..$Seeds) -WarningAction SilentlyContinue
        $squares = $runs | Get-SmcEstimate -Step (1..19) | ForEach-Object { [Math]::Pow($_.Mean - $truth.means[$_.Step - 1], 2) }
        [pscustomobject]@{
            Method         = $name
            'MSE of means' = '{0:F5}' -f ($squares | Measure-Object -Average).Average
            Milliseconds   = '{0:F0}' -f ($runs.Elapsed.TotalMilliseconds | Measure-Object -Minimum).Minimum
        }
    }
    "With a linear cost of alpha = $($truth.alpha):"
    $rows | Format-Table | Out-String

    # The utility is the log density without the constants of 20 steps of sd 0.5 and 19 observations of sd 1.
    $best = $runs[0] | Get-SmcOptimalPath
    $utility = $best[-1].LogDensity + 19.5 * [Math]::Log(2 * [Math]::PI) + 20 * [Math]::Log(0.5)
    'Best path: ' + ($best.x.ForEach{ '{0:F2}' -f $_ } -join ' ')
    'Its utility is {0:F4}, and the best possible is {1:F4}.' -f $utility, $truth.bestUtility
    ''
}

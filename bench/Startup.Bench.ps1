# The time of a new shell that imports the module, compiles a model and filters the Nile, beside a shell that does nothing.
param([int] $Rounds = 9)

. "$PSScriptRoot/../build/Tools.ps1"
$start = 'Import-Module ./SmcPS.psd1; $model = New-SmcModel -Path examples/models/local-level.smc'
$commands = [ordered]@{
    'A bare shell'                      = '1'
    'Import, compile, filter'           = "$start; (Invoke-ParticleFilter -Model `$model -Data examples/data/nile.csv -Seed 1).LogLikelihood"
    'With Import-Csv, the result shown' = "$start; Import-Csv examples/data/nile.csv | Invoke-ParticleFilter -Model `$model -Seed 1"
}
$names = @($commands.Keys)

function Get-Median([double[]] $Values) { ($Values | Sort-Object)[[int][Math]::Floor($Values.Count / 2)] }

Push-Location -LiteralPath $script:Root
try {
    # Round 0 fills the file cache. Each round starts with another command, so that none always runs first.
    $timed = foreach ($round in 0..$Rounds) {
        $seconds = @{}
        foreach ($turn in 1..$names.Count) {
            $name = $names[($round + $turn) % $names.Count]
            $seconds[$name] = (Measure-Command { Invoke-Shell '-Command', $commands[$name] }).TotalSeconds
        }
        if ($round) { $seconds }
    }
}
finally {
    Pop-Location
}

$bare = Get-Median $timed.($names[0])
foreach ($name in $names) {
    $median = Get-Median $timed.$name
    [pscustomobject]@{ 'New shell' = $name; 'Median seconds' = $median; 'Times a bare shell' = $median / $bare }
}

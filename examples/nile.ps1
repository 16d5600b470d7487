<#
.SYNOPSIS
Filters a century of the Nile's annual flow, shows the level around its drop in 1899, and writes a report.

.PARAMETER Path
Where to write the report. The default is artifacts/nile.html in the repository.
#>
param([string] $Path)

$ErrorActionPreference = 'Stop'
Import-Module "$PSScriptRoot/../SmcPS.psd1"

$model = New-SmcModel -Path "$PSScriptRoot/models/local-level.smc"
$run = Import-Csv -LiteralPath "$PSScriptRoot/data/nile.csv" | Invoke-ParticleFilter -Model $model -TimeColumn year -Particles 10000 -Seed 1

$run | Out-Host
$run | Get-SmcEstimate -Step (25..32) | Out-Host

if (-not $Path) {
    $folder = [IO.Directory]::CreateDirectory("$PSScriptRoot/../artifacts")
    $Path = Join-Path $folder.FullName 'nile.html'
}
$report = $run | Export-SmcReport $Path
"Open the report in a browser: $($report.FullName)"

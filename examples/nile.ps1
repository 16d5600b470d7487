# Filters a century of the Nile's annual flow, and shows the level around its drop in 1899.
Import-Module "$PSScriptRoot/../SmcPS.psd1"

$model = New-SmcModel -Path "$PSScriptRoot/models/local-level.smc"
$run = Import-Csv "$PSScriptRoot/data/nile.csv" | Invoke-ParticleFilter -Model $model -TimeColumn year -Particles 10000 -Seed 1

$run | Out-Host
$run | Get-SmcEstimate -Step (25..32) | Out-Host

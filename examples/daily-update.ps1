<#
.SYNOPSIS
Brings a saved filter up to date with a growing data file, and writes the latest estimate. For cron or the Task Scheduler.
.DESCRIPTION
It is safe to run again at any time: rows up to the filter's last time are skipped, and the state is replaced whole or not at all.
The file may hold every row so far or only the newest. On an error the state is unchanged and pwsh -File exits with 1.
.EXAMPLE
pwsh -NoProfile -File examples/daily-update.ps1 -Data flows.csv -State flows.smcr
#>
param(
    [string] $Data = "$PSScriptRoot/data/nile.csv",
    [string] $State = (Join-Path ([IO.Path]::GetTempPath()) 'smcps-daily-update.smcr'),
    [string] $Model = "$PSScriptRoot/models/local-level.smc",
    [string] $TimeColumn = 'year'
)

$ErrorActionPreference = 'Stop'
Import-Module "$PSScriptRoot/../SmcPS.psd1"   # In your copy: Import-Module SmcPS

$rows = Import-SmcData $Data
if (Test-Path -LiteralPath $State) {
    $filter = Import-SmcResult $State
    $seen = $filter.Data.ToDataFrame()[$TimeColumn]
    $last, $times = $seen[$seen.Length - 1], $rows[$TimeColumn]
    $new = @($times).Where{ $null -eq $_ -or $_ -gt $last }.Count
    if ($new) {
        $filter = $filter | Update-ParticleFilter -Data $rows.Tail($new)
        $filter | Export-SmcResult $State -Force
    }
}
else {
    $filter = Invoke-ParticleFilter -Model $Model -Data $rows -TimeColumn $TimeColumn -Particles 10000 -Seed 1
    $filter | Export-SmcResult $State
}

$filter | Get-SmcEstimate -Step $filter.Steps[-1].Step

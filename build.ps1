#Requires -Version 7.6
<#
.SYNOPSIS
Builds, tests, measures and packs SmcPS.
.EXAMPLE
./build.ps1 Test
#>
[CmdletBinding()]
param(
    [ValidateSet('Build', 'Demo', 'Lint', 'Test', 'Pester', 'TestCluster', 'Bench', 'Pack', 'Install')]
    [string] $Task = 'Build',

    # For Pester and Bench: run only the files whose names match this wildcard.
    [string] $Name = '*'
)

$ErrorActionPreference = 'Stop'
. "$PSScriptRoot/build/Module.ps1"
. "$PSScriptRoot/build/Tests.ps1"

switch ($Task) {
    'Build' { Build-Module }
    'Demo' { Build-Module; & "$PSScriptRoot/examples/nile.ps1" }
    'Lint' { Invoke-Lint }
    'Test' { Invoke-Lint; Build-Module; Write-TestTotal @((Invoke-UnitTest); (Invoke-PesterTest 'tests/pester')) }
    'Pester' { Build-Module; Write-TestTotal (Invoke-PesterTest 'tests/pester' $Name) }
    'TestCluster' { Build-Module; Write-TestTotal (Invoke-PesterTest 'tests/cluster') }
    'Bench' { Build-Module; Get-ChildItem "$PSScriptRoot/bench/$Name.Bench.ps1" | ForEach-Object { & $_.FullName } }
}

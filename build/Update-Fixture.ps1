<#
.SYNOPSIS
Writes the saved results and the schema snapshot in tests/unit/fixtures for the current format version.
.DESCRIPTION
Once that version's folder holds a file named RELEASED, no saved result in it is replaced and no field may leave the snapshot.
New kinds and fields are still added.
#>
$ErrorActionPreference = 'Stop'
. "$PSScriptRoot/Tools.ps1"
Invoke-Dotnet 'test', "$script:Root/tests/unit", '--nologo', '--filter', 'FullyQualifiedName~FixtureTests', '--environment', 'SMCPS_WRITE_FIXTURES=1'

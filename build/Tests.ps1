function Invoke-Lint {
    Invoke-Dotnet 'build', "$script:Root/SmcPS.slnx", '--configuration', 'Release', '--nologo', '--verbosity', 'quiet'
    # The build has just run the analyzers and the style rules as errors, which leaves the layout.
    Invoke-Dotnet 'format', 'whitespace', $script:Root, '--folder', '--exclude', 'artifacts', '--verify-no-changes'
}

function Invoke-Xunit([string] $Label, [string[]] $Arguments) {
    $report = Join-Path $script:Root "artifacts/test-results/$Label.trx"
    Remove-Item -LiteralPath $report -ErrorAction Ignore
    & dotnet test "$script:Root/tests/unit" --no-build --nologo --logger "trx;LogFileName=$report" @Arguments | Out-Host
    $counters = ([xml](Get-Content -LiteralPath $report -Raw)).TestRun.ResultSummary.Counters
    # A crashed test host reports no failed test, only an exit code.
    @{ Passed = [int]$counters.passed; Failed = [Math]::Max([int]$counters.failed, [int]($LASTEXITCODE -ne 0)) }
}

function Invoke-UnitTest {
    Invoke-Xunit 'native'
    Invoke-Xunit 'no-avx512' '--filter', 'Category=Bits', '--environment', 'DOTNET_EnableAVX512=0'
    Invoke-Xunit 'no-avx2' '--filter', 'Category=Bits', '--environment', 'DOTNET_EnableAVX2=0'
    Invoke-Xunit 'no-simd' '--filter', 'Category=Bits', '--environment', 'DOTNET_EnableHWIntrinsic=0'
}

function Invoke-PesterTest([string] $Folder, [string] $Name = '*') {
    Invoke-Dotnet 'restore', "$script:Root/tests/unit", '--nologo', '--verbosity', 'quiet'
    $packages = & dotnet msbuild "$script:Root/tests/unit" -getProperty:NuGetPackageRoot
    Import-Module (Join-Path $packages 'pester/6.2.0/tools/Pester.psd1') -Global
    $files = Get-ChildItem (Join-Path $script:Root $Folder) -Filter "$Name.Tests.ps1"
    $ErrorActionPreference = 'Continue'
    $run = Invoke-Pester -Path $files.FullName -PassThru
    @{ Passed = $run.PassedCount; Failed = $run.FailedCount + $run.FailedBlocksCount + $run.FailedContainersCount }
}

function Write-TestTotal([hashtable[]] $Counts) {
    $passed, $failed = 'Passed', 'Failed' | ForEach-Object { ($Counts.$_ | Measure-Object -Sum).Sum }
    Write-Host "$passed passed, $failed failed"
    if ($failed -or -not $passed) { exit 1 }
}

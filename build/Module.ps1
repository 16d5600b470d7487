$script:Root = Split-Path $PSScriptRoot

function Invoke-Dotnet([string[]] $Arguments) {
    & dotnet @Arguments | Out-Host
    if ($LASTEXITCODE) { throw "dotnet $($Arguments[0]) failed with exit code $LASTEXITCODE." }
}

# Lays out in $Folder what the manifest refers to.
function Build-Module([string] $Folder = $script:Root) {
    $bin = Join-Path $Folder 'bin'
    Invoke-Dotnet 'publish', "$script:Root/src/SmcPS.Cmdlets", '--output', $bin, '--nologo', '--verbosity', 'quiet'
    Merge-FormatFile (Join-Path $bin 'SmcPS.Format.ps1xml')
}

# One file imports faster than several.
function Merge-FormatFile([string] $Path) {
    $views = Get-ChildItem "$script:Root/src/SmcPS.Cmdlets/Formats/*.ps1xml" |
        ForEach-Object { ([xml](Get-Content -LiteralPath $_.FullName -Raw)).Configuration.ViewDefinitions.InnerXml }
    Set-Content -LiteralPath $Path "<Configuration><ViewDefinitions>$(-join $views)</ViewDefinitions></Configuration>"
}

# The module as users get it, with the pages and the examples that its help refers to.
function Copy-Module([string] $Bin, [string] $Folder) {
    Reset-Folder $Folder
    Copy-Item -LiteralPath $Bin -Destination "$Folder/bin" -Recurse
    foreach ($item in 'SmcPS.psd1', 'LICENSE', 'README.md', 'en-US', 'docs', 'examples') {
        Copy-Item -LiteralPath "$script:Root/$item" -Destination $Folder -Recurse
    }
    # These projects build only inside the source tree.
    Remove-Item -LiteralPath "$Folder/examples/embedding" -Recurse -Force
}

function New-Package {
    $packages = Join-Path $script:Artifacts 'packages'
    $staged = Join-Path $script:Artifacts 'staged/SmcPS'
    Reset-Folder $packages
    Copy-Module $script:Portable $staged
    Compress-PSResource -Path $staged -DestinationPath $packages
    Invoke-Dotnet 'pack', "$script:Root/src/SmcPS.Engine", '--output', $packages, '--verbosity', 'quiet', $script:NoAnalyzers
    Get-ChildItem -LiteralPath $packages | ForEach-Object FullName
}

function Install-Build([string] $Modules) {
    $Modules = $Modules ? $ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($Modules) : (Get-UserModuleFolder)
    $version = (Import-PowerShellDataFile -LiteralPath "$script:Root/SmcPS.psd1").ModuleVersion
    $folder = [IO.Path]::GetFullPath("$Modules/SmcPS/$version")
    if ("$script:Root/".StartsWith("$folder/") -or $script:Root -eq $folder) { throw "Installing into $folder would delete this checkout." }
    Copy-Module "$script:Root/bin" $folder
    Write-Host "SmcPS $version is installed in $folder. In a new shell, start with: Import-Module SmcPS; Get-Help about_SmcPS"
}

function Get-UserModuleFolder {
    if ($IsWindows) { return Join-Path ([Environment]::GetFolderPath('MyDocuments')) 'PowerShell/Modules' }
    [Management.Automation.Platform]::SelectProductNameForDirectory('USER_MODULES')
}

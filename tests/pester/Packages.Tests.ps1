# Installs the module and the engine in each way, and does the main job with them, far from the checkout.
# Only on Linux does the environment move every folder that an installation writes to.
Describe 'Packages' -Skip:(-not $IsLinux) {
    BeforeAll {
        . "$PSScriptRoot/Setup.ps1"
        . "$Root/build/Tools.ps1"

        $expected = (Invoke-ParticleFilter local-level $NilePath -Particles 10000 -Seed 1).LogLikelihood
        $packages = "$Root/artifacts/packages"
        # Even to pack, PSResourceGet creates its list of repositories.
        $env:XDG_DATA_HOME, $dataHome = $TestDrive, $env:XDG_DATA_HOME
        try { $null = Invoke-Shell '-File', "$Root/build.ps1", 'Pack' } finally { $env:XDG_DATA_HOME = $dataHome }

        # Dependencies come from those that the build has fetched, and the engine only from what was just packed.
        $fetched = & dotnet msbuild "$Root/src/SmcPS.Engine" -getProperty:NuGetPackageRoot
        Set-Content -LiteralPath "$TestDrive/nuget.config" @"
<configuration>
  <packageSources><clear /><add key="packed" value="$packages" /><add key="fetched" value="$fetched" /></packageSources>
  <packageSourceMapping>
    <packageSource key="packed"><package pattern="SmcPS.*" /></packageSource>
    <packageSource key="fetched"><package pattern="*" /></packageSource>
  </packageSourceMapping>
</configuration>
"@

        # Runs a script in a new shell as a user with nothing installed, from a home that holds only nile.csv.
        function Invoke-AsNewUser([string] $User, [scriptblock] $Script, [string[]] $Arguments) {
            $folder = (New-Item -ItemType Directory "$TestDrive/$User" -Force).FullName
            Copy-Item -LiteralPath $NilePath -Destination $folder
            Set-Content -LiteralPath "$folder/script.ps1" "`$ErrorActionPreference = 'Stop'; & { $Script } @args"
            $settings = @{
                HOME = $folder; DOTNET_CLI_HOME = $folder; PSModulePath = $null; NUGET_PACKAGES = "$TestDrive/nuget"
                XDG_DATA_HOME = "$folder/.local/share"; XDG_CONFIG_HOME = "$folder/.config"; XDG_CACHE_HOME = "$folder/.cache"
                NUGET_HTTP_CACHE_PATH = "$folder/.cache/nuget"; MSBUILDDISABLENODEREUSE = '1'; DOTNET_NOLOGO = '1'
            }
            $saved = @{}
            foreach ($name in $settings.Keys) { $saved[$name] = [Environment]::GetEnvironmentVariable($name); Set-Item "env:$name" $settings[$name] }
            $null = New-Item -ItemType Directory $env:XDG_DATA_HOME -Force
            try { Invoke-Shell (@('-WorkingDirectory', $folder, '-File', "$folder/script.ps1") + $Arguments) }
            finally { foreach ($name in $saved.Keys) { Set-Item "env:$name" $saved[$name] } }
        }

        function Test-InstalledModule([string] $User) {
            $seen = Invoke-AsNewUser $User {
                $run = Import-Csv nile.csv | Invoke-ParticleFilter -Model local-level -Particles 10000 -Seed 1
                @{
                    LogLikelihood = $run.LogLikelihood
                    Shown         = $run | Out-String
                    Rows          = ($run | Get-SmcEstimate -AsDataFrame).Rows.Count
                    Folder        = (Get-Module SmcPS).ModuleBase
                    Example       = (Get-Help Invoke-ParticleFilter).examples.example[0].code
                    Topic         = "$(Get-Help about_SmcPS_Language)"
                } | ConvertTo-Json
            } | ConvertFrom-Json
            $seen.LogLikelihood | Should -Be $expected
            $seen.Rows | Should -Be 100
            $seen.Shown | Should -Not -Match 'EngineVersion' -Because 'the short view is installed'
            $seen.Folder | Should -BeLike "$TestDrive/$User/*"
            $seen.Example | Should -Match 'examples/data/nile.csv'
            "$($seen.Folder)/examples/data/nile.csv" | Should -Exist
            $seen.Topic | Should -BeLike 'TOPIC*'
        }
    }

    It 'packs the module and the engine at one version' {
        $version = (Get-Module SmcPS).Version
        (Get-ChildItem -LiteralPath $packages).Name | Sort-Object | Should -Be "SmcPS.$version.nupkg", "SmcPS.Engine.$version.nupkg"
    }

    It 'packs only assemblies that run on any system and processor' {
        foreach ($package in Get-ChildItem -LiteralPath $packages) { [IO.Compression.ZipFile]::ExtractToDirectory($package, "$TestDrive/unpacked", $true) }
        $files = Get-ChildItem -LiteralPath "$TestDrive/unpacked/bin", "$TestDrive/unpacked/lib" -Recurse -File
        $files.Extension | Should -BeIn '.dll', '.pdb', '.xml', '.ps1xml'
        foreach ($file in $files | Where-Object Extension -EQ '.dll') {
            $headers = [Reflection.PortableExecutable.PEHeaders]::new([IO.MemoryStream]::new([IO.File]::ReadAllBytes($file)))
            $headers.CoffHeader.Machine, ($headers.CorHeader.Flags -band 'ILOnly, Requires32Bit') | Should -Be 'I386', 'ILOnly' -Because $file.Name
        }
    }

    It 'works after Install-PSResource from a local repository' {
        Invoke-AsNewUser 'analyst' {
            Register-PSResourceRepository -Name Local -Uri $args[0] -Trusted
            Install-PSResource SmcPS -Repository Local -Quiet
        } $packages
        Test-InstalledModule 'analyst'
    }

    It 'works after Install from a clone, which is then deleted' {
        $null = Invoke-AsNewUser 'developer' {
            $PSNativeCommandUseErrorActionPreference = $true
            # A repository of the files as they are now, committed or not.
            git init --quiet --bare --initial-branch main origin.git
            $origin = "--git-dir=$PWD/origin.git", "--work-tree=$($args[0])", '-c', 'user.name=Test', '-c', 'user.email=test@example.invalid'
            git @origin add --all
            git @origin commit --quiet --message 'The working tree'
            git clone --quiet "file://$PWD/origin.git" 'a clone'
            & './a clone/build.ps1' Install
            Remove-Item 'a clone' -Recurse -Force
        } $Root
        Test-InstalledModule 'developer'
    }

    It 'runs the first program of docs/embedding.md in a new console project' {
        $printed = Invoke-AsNewUser 'programmer' {
            $PSNativeCommandUseErrorActionPreference = $true
            $null = dotnet new console --output app --no-restore --no-update-check
            $null = dotnet add app package SmcPS.Engine --version $args[1] --no-restore
            Set-Content app/Program.cs ([regex]::Match([IO.File]::ReadAllText($args[0]), '(?s)```csharp(.*?)```').Groups[1].Value)
            $env:DOTNET_SYSTEM_GLOBALIZATION_INVARIANT = '1'
            dotnet run --project app
        } "$Root/docs/embedding.md", (Get-Module SmcPS).Version
        [double]$printed | Should -Be $expected
    }
}

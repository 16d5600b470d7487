# A one-node Slurm that lives in a temporary folder, listens only on loopback, and has its own munge key and socket.

function Find-Daemon([string] $Name) {
    $found = Get-Command $Name, "/usr/sbin/$Name" -CommandType Application -ErrorAction Ignore | Select-Object -First 1
    if (-not $found) { throw "$Name is not installed. The cluster tests need the packages slurmctld, slurmd, slurm-client and munge." }
    $found.Source
}

function Get-FreePort([int] $Count) {
    $listeners = 1..$Count | ForEach-Object { [Net.Sockets.TcpListener]::new([ipaddress]::Loopback, 0) }
    $listeners | ForEach-Object { $_.Start(); $_.LocalEndpoint.Port }
    $listeners | ForEach-Object Stop
}

function Wait-Until([string] $What, [scriptblock] $Condition) {
    $clock = [Diagnostics.Stopwatch]::StartNew()
    while (-not (& $Condition)) {
        if ($clock.Elapsed.TotalSeconds -gt 60) { throw "Gave up waiting until $What." }
        Start-Sleep -Milliseconds 200
    }
}

function Write-ClusterSetting([string] $Folder) {
    $controllerPort, $nodePort = Get-FreePort 2
    Set-Content "$Folder/cgroup.conf" 'CgroupPlugin=cgroup/v1'
    Set-Content "$Folder/slurm.conf" @"
ClusterName=smcps
SlurmctldHost=$([Environment]::MachineName)(127.0.0.1)
SlurmctldPort=$controllerPort
SlurmdPort=$nodePort
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$([Environment]::UserName)
SlurmdUser=$([Environment]::UserName)
AuthType=auth/munge
AuthInfo=socket=$Folder/munge.socket
StateSaveLocation=$Folder/state
SlurmdSpoolDir=$Folder/spool
SlurmctldPidFile=$Folder/slurmctld.pid
SlurmdPidFile=$Folder/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=500
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
MaxArraySize=4
NodeName=node NodeHostname=$([Environment]::MachineName) NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=main Nodes=node Default=YES MaxTime=30 State=UP
PartitionName=other Nodes=node MaxTime=30 State=UP
"@
}

# Call Stop-Cluster even if this fails. $Cluster gains what that needs.
function Start-Cluster([hashtable] $Cluster) {
    $Cluster.Daemons = [Collections.Generic.List[Diagnostics.Process]]::new()
    # Inside someone's Slurm job, these would describe that job or redirect ours.
    $Cluster.Variables = @(Get-ChildItem Env: | Where-Object Name -Match '^(SLURM|SBATCH|SQUEUE|SINFO|SCANCEL)_')
    foreach ($variable in $Cluster.Variables) { Remove-Item -LiteralPath $variable.PSPath }
    $folder = $Cluster.Folder = [IO.Directory]::CreateTempSubdirectory('smcps-slurm-').FullName
    $env:SLURM_CONF = "$folder/slurm.conf"
    Write-ClusterSetting $folder
    New-Item "$folder/state", "$folder/spool" -ItemType Directory | Out-Null
    [IO.File]::WriteAllBytes("$folder/munge.key", [Security.Cryptography.RandomNumberGenerator]::GetBytes(128))
    [IO.File]::SetUnixFileMode("$folder/munge.key", 'UserRead')
    # munged insists that all can reach its socket.
    [IO.File]::SetUnixFileMode($folder, 'UserRead, UserWrite, UserExecute, GroupExecute, OtherExecute')

    $start = { param($Name, $Arguments) $Cluster.Daemons.Add((Start-Process (Find-Daemon $Name) $Arguments -PassThru -RedirectStandardError "$folder/$Name.log")) }
    & $start munged "--foreground --socket=$folder/munge.socket --key-file=$folder/munge.key --pid-file=$folder/munged.pid --seed-file=$folder/munged.seed"
    try {
        Wait-Until 'munged listens' { Test-Path "$folder/munge.socket" }
        & $start slurmctld '-D'
        & $start slurmd '-D -N node'
        Wait-Until 'the node is idle' { (sinfo --noheader --partition=main --format=%T 2>$null) -eq 'idle' }
    }
    catch { throw "$_`n$(Get-Content "$folder/*.log" -Tail 10 | Out-String)" }
}

function Stop-Cluster([hashtable] $Cluster) {
    try {
        if ($Cluster.Daemons.Count -eq 3 -and $Cluster.Daemons.HasExited -notcontains $true) {
            scancel --me
            Wait-Until 'the queue is empty' { -not (squeue --noheader) }
        }
    }
    finally {
        $Cluster.Daemons.Reverse()
        foreach ($daemon in $Cluster.Daemons) { $daemon.Kill($true); $daemon.WaitForExit() }
        if ($Cluster.Folder) { Remove-Item $Cluster.Folder -Recurse -Force }
        $env:SLURM_CONF = $null
        foreach ($variable in $Cluster.Variables) { Set-Item -LiteralPath $variable.PSPath $variable.Value }
    }
}

namespace SmcPS;

/// <summary>Eight independent generators that advance together.</summary>
internal struct RandomLanes;

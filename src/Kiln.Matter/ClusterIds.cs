namespace Kiln.Matter;

internal static class ClusterIds
{
    public const uint Identify = 0x03;
    public const uint Groups = 0x04;
    public const uint OnOff = 0x06;
    public const uint LevelControl = 0x08;
    public const uint Descriptor = 0x1D;
    public const uint Binding = 0x1E;
    public const uint AccessControl = 0x1F;
    public const uint BasicInformation = 0x28;
    public const uint OtaProvider = 0x29;
    public const uint OtaRequestor = 0x2A;
    public const uint GeneralCommissioning = 0x30;
    public const uint NetworkCommissioning = 0x31;
    public const uint GeneralDiagnostics = 0x33;
    public const uint TimeSynchronization = 0x38;
    public const uint AdministratorCommissioning = 0x3C;
    public const uint OperationalCredentials = 0x3E;
    public const uint GroupKeyManagement = 0x3F;
    public const uint DoorLock = 0x101;
}

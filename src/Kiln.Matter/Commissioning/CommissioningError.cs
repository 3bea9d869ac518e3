namespace Kiln.Matter.Commissioning;

/// <summary>The answers of the General Commissioning cluster.</summary>
internal enum CommissioningError : byte
{
    Ok,
    ValueOutsideRange,
    InvalidAuthentication,
    NoFailSafe,
    BusyWithOtherAdmin,
    RequiredTermsNotAccepted,
    TermsNotReceived,
    TermsTooOld,
}

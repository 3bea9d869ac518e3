using Kiln.Boards;

namespace Kiln.Flashing.Tests;

public class FlashMethodTests
{
    [Test]
    public void Every_method_that_a_board_can_name_is_implemented() =>
        Assert.That(FlashMethod.All.Select(method => method.Name), Is.EqualTo(MethodNames.All));
}

using System.Text;
using Kiln.Sizes.Demangling;

namespace Kiln.Sizes.Tests;

public class DemanglerTests
{
    private const string Source = """
        namespace std { template <class T> T &&declval(); }
        template <class... T> struct List {};
        template <bool B, class T> struct If { using Type = T; };
        struct Base { virtual ~Base(); virtual Base *Copy(); int field; int Method(int) const &; };
        struct Other { virtual void Run(); };
        struct Child : Other, virtual Base { Child *Copy() override; ~Child() override; void Run() override; };
        Base::~Base() {}
        Child::~Child() {}
        Child *Child::Copy() { return this; }
        void Child::Run() {}
        namespace { struct Hidden { template <class T> operator T *() const { return nullptr; } }; }
        struct [[gnu::abi_tag("v2")]] Tagged { bool operator<(Tagged) const; template <class T> void operator<<(T) {} };
        Tagged tagged() { return {}; }
        int (*(*pointers(int (&)[3][4], int (Base::*)(int) const &, int Base::*, void (*)() noexcept))(char))[2] { return nullptr; }
        template <class T> int (*returns(T))(T) { return nullptr; }
        template <class... T> void forward(List<const int, const char>, T &&...) {}
        template <class T> auto sum(T a, T *b) -> decltype(a + b[1] > -a ? sizeof(T) : static_cast<long>(a)) { return 0; }
        template <class T> auto call(T t) -> decltype(t.Method(1), std::declval<T>().field) { throw t; }
        template <int N, char C, bool B, unsigned long L, int *P> typename If<(N < 3) && B, int>::Type values() { return 0; }
        template <class F> int apply(F f) { static int calls = f(1); return calls; }
        int global;
        thread_local int local = apply([](auto) { return 1; });
        unsigned long long operator""_k(unsigned long long n) { return n; }
        void use(Base &base) {
            int n = 0, *p = Hidden();
            struct Inner { static void Go(double, ...) {} };
            Inner::Go(1);
            tagged() << 1.f;
            returns(p);
            forward<int &, char>(List<const int, const char>(), n, 0);
        }
        void more(Base &base, int n) { sum(n, &n); values<-2, 'x', true, 9, &global>(); apply([&](int m) { return m + n; }); }
        template auto call(Base) -> decltype(std::declval<Base>().Method(1), std::declval<Base>().field);
        """;

    [TestCase("clang")]
    [TestCase("gcc")]
    public async Task Names_are_spelled_as_nm_spells_them(string compiler)
    {
        Judge.RequireLinux("GNU nm judges");
        using var folder = new TempFolder();
        folder.Write("names.cpp", Source);
        await SampleProgram.RunAsync(folder.Path, compiler, "-std=c++17", "-w", "-c", "names.cpp");

        await AssertLikeNmAsync(30, folder["names.o"]);
    }

    [Test]
    public async Task So_are_those_of_the_standard_library()
    {
        Judge.RequireLinux("GNU nm judges");

        await AssertLikeNmAsync(
            3000,
            "-D",
            (await SampleProgram.RunAsync(".", "gcc", "-print-file-name=libstdc++.so"))[0]
        );
    }

    [TestCase("_ZN4chip3app5ParseEv.isra.0.cold", "chip::app::Parse() [clone .isra.0] [clone .cold]")]
    [TestCase("_ZTVN4chip4BaseE", "vtable for chip::Base")]
    [TestCase("main", "main")]
    [TestCase("_Z", "_Z")]
    [TestCase("_Z99short", "_Z99short")]
    [TestCase("_Z1fIT_EvT_", "_Z1fIT_EvT_")]
    public void A_name_is_demangled_or_left_alone(string symbol, string expected) =>
        Assert.That(Demangler.Demangle(symbol), Is.EqualTo(expected));

    [Test]
    public void A_name_that_nests_or_doubles_without_end_is_left_alone()
    {
        var doubling = string.Concat(
            Enumerable
                .Range(0, 35)
                .Select(index => "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[index])
                .Select(id => $"S_IS{id}_S{id}_E")
        );
        string[] names =
        [
            $"_Z1f{new string('P', 50_000)}i",
            $"_Z1f1aIiE{doubling}",
            $"_Z1fI{new string('J', 50_000)}",
            $"_ZN{string.Concat(Enumerable.Repeat("1a", 30_000))}E",
        ];

        Assert.That(names.Select(Demangler.Demangle), Is.EqualTo(names));
    }

    [Test]
    public void A_damaged_name_never_throws()
    {
        var sample = "_ZZN4chip3FooIJiRKcEE3BarIPFvA3_iEEEDTclsrT_1xfp_EEDpOT0_ENKUlT_E_clISsEEDaS2_"u8.ToArray();

        Assert.That(
            Seeded.Mutations(sample).Select(name => Demangler.Demangle(Encoding.Latin1.GetString(name))),
            Is.All.Not.Null
        );
    }

    private static async Task AssertLikeNmAsync(int atLeast, params string[] arguments)
    {
        var mangled = await SampleProgram.RunAsync(".", "nm", ["-pj", .. arguments]);
        var expected = await SampleProgram.RunAsync(".", "nm", ["-pjC", .. arguments]);
        // Where nm gives up, it judges nothing.
        var judged = mangled.Zip(expected).Where(pair => pair.First != pair.Second).ToList();

        Assert.That(judged, Has.Count.GreaterThan(atLeast));
        Assert.That(
            judged
                .Select(pair => (pair, Kiln: Demangler.Demangle(pair.First)))
                .Where(name => name.Kiln != name.pair.Second),
            Is.Empty
        );
    }
}

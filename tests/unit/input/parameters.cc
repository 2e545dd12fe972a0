#include <deal.II/base/numbers.h>

#include <sstream>

#include "sample.h"

namespace comoving
{
  namespace
  {
    const std::string clean_parameters = R"(set Constants = R=0.5, D=2*R
subsection Geometry
  set Mesh size = 0.25
  subsection Moving boundary
    set Shape      = level set
    set Center     = -1, 0.5
    set Expression = x^2 + y^2 - R
  end
end
subsection Time stepping
  set End time = 2
  set Order    = 3
  set Adaptive = false
end
)";

    std::string
    value_after(const std::string &path, const std::string &typed)
    {
      return sample::parse("set Constants = R=0.5", {path + "=" + typed})
        .values()
        .at(path);
    }

    testing::AssertionResult
    text_is_refused(const std::string              &text,
                    const std::vector<std::string> &parts)
    {
      return sample::is_refused([&] { sample::parse(text); }, parts);
    }

    testing::AssertionResult
    override_is_refused(const std::string              &assignment,
                        const std::vector<std::string> &parts)
    {
      return sample::is_refused([&] { sample::parse("", {assignment}); },
                                parts);
    }

    Section
    moving_boundary(const Parameters &parameters)
    {
      return parameters.root()
        .subsection("Geometry")
        .subsection("Moving boundary");
    }
  } // namespace

  TEST(ParallelParameters, GivesValuesOfEachKind)
  {
    const Parameters parameters = sample::parse(clean_parameters);
    const Section    shape      = moving_boundary(parameters);
    const Section    time       = parameters.root().subsection("Time stepping");
    EXPECT_EQ(parameters.dimension(), 2);
    EXPECT_EQ(shape.text("Shape"), "level set");
    EXPECT_EQ(shape.numbers("Center"), std::vector({-1., 0.5}));
    EXPECT_EQ(shape.expression("Expression")(Point<2>(1, 2), 0), 4.5);
    EXPECT_TRUE(shape.input_file("Points file").empty());
    EXPECT_TRUE(shape.expressions("Points").empty());
    EXPECT_EQ(time.number("End time"), 2);
    EXPECT_EQ(time.number("Tolerance"), 1e-5);
    EXPECT_EQ(time.integer_or_auto("Order"), 3);
    EXPECT_FALSE(time.flag("Adaptive"));
    EXPECT_TRUE(time.numbers("Epsilons").empty());
    EXPECT_EQ(time.changed_entries().size(), 3);
    EXPECT_EQ(time.changed_entries()[0].first, "Time stepping/End time");
    EXPECT_EQ(parameters.unused_entries(),
              std::vector<std::string>{"line 3, \"Geometry/Mesh size\""});
  }

  TEST(Parameters, ReadsAnUntidyFileLikeTheCleanOne)
  {
    const std::string untidy = "\xEF\xBB\xBF# caf\xE9 \\\r\n"
                               "SUBSECTION geometry\r\n"
                               "\tSet\tmesh  SIZE\xC2\xA0=\xC2\xA0R/2 # h\r\n"
                               "  subsection moving_boundary\r"
                               "    set shape = \"Level  Set\"\n"
                               "    set Center = (\xE2\x88\x92"
                               "1, R)\n"
                               "    set Expression = x^2 + \\ # first\n"
                               "       # the second part\n"
                               "       y^2 - R\n"
                               "  End\n"
                               "END\n"
                               "subsection Time stepping\n"
                               "  set End time = nonsense\n"
                               "  set End time = 2*D\n"
                               "  set Order = 0.3/0.1\n"
                               "  set Adaptive = No\n"
                               "  set Tolerance = 0.00001\n"
                               "end\n"
                               "set Constants = R=0.5, D=2*R";
    EXPECT_EQ(sample::parse(untidy).values(),
              sample::parse(clean_parameters).values());
  }

  TEST(Parameters, EvaluatesFormulasToAllDigits)
  {
    const std::string end_time = "Time stepping/End time";
    EXPECT_EQ(std::stod(value_after(end_time, "1/3")), 1. / 3);
    EXPECT_EQ(std::stod(value_after(end_time, "2*pi")), 2 * numbers::PI);
    EXPECT_EQ(value_after("Time stepping/Steps", "1e6"), "1000000");
    EXPECT_EQ(value_after("Time stepping/Order", "AUTO"), "auto");
    for (const char *typed : {"0,5", "0 5", "[0, 5]", "0; 5,", "max(0,-1), 5"})
      EXPECT_EQ(value_after("Geometry/Moving boundary/Center", typed), "0, 5");
  }

  TEST(Parameters, ExplainsBadValues)
  {
    const std::string time = "Time stepping/";
    EXPECT_TRUE(override_is_refused(time + "End time=0,5",
                                    {"--set", "End time", "decimal", "0.5"}));
    EXPECT_TRUE(override_is_refused(time + "End time=-1", {"at least 0,"}));
    EXPECT_TRUE(override_is_refused(time + "End time=", {"is empty"}));
    EXPECT_TRUE(override_is_refused(time + "End time=2 s", {"unit"}));
    EXPECT_TRUE(override_is_refused(time + "End time=1e999", {"too large"}));
    EXPECT_TRUE(override_is_refused(time + "End time=nan", {"a number"}));
    EXPECT_TRUE(override_is_refused(time + "Tolerance=0", {"above 0,"}));
    EXPECT_TRUE(override_is_refused(time + "Order=9",
                                    {"auto, or an integer from 1 to 8"}));
    EXPECT_TRUE(override_is_refused(time + "Order=5/2", {"comes to 2.5"}));
    EXPECT_TRUE(override_is_refused(time + "Steps=1e12", {"2147483647"}));
    EXPECT_TRUE(override_is_refused(time + "Adaptive=-1", {"true or false"}));
    EXPECT_TRUE(override_is_refused(time + "Epsilons=0,1", {"\"0.1\""}));
    EXPECT_TRUE(override_is_refused(time + "Epsilons=1,5, 2", {"ambiguous"}));
    EXPECT_TRUE(override_is_refused("Geometry/Moving boundary/Shape=bal",
                                    {"none, ball or level set", "\"ball\""}));
    EXPECT_TRUE(override_is_refused("Geometry/Moving boundary/Center=1, 2, 3",
                                    {"3 items", "2 numbers"}));
    EXPECT_TRUE(override_is_refused("Dimension=4", {"from 2 to 3"}));
    EXPECT_TRUE(override_is_refused("Dimension", {"no \"=\""}));
  }

  TEST(Parameters, KnowsTheOtherPatternsOfPlugins)
  {
    const Patterns::Map map(Patterns::Integer(), Patterns::Double(0));
    const auto          declare = [&](ParameterHandler &prm, int) {
      prm.declare_entry("Share", "0", Patterns::Double(0, 0.123456789));
      prm.declare_entry("Free", "0", Patterns::Integer(1, 0));
      prm.declare_entry(
        "Sides",
        "left",
        Patterns::List(Patterns::Selection("left | right"), 1, 2, ";"));
      prm.declare_entry(
        "Log", "", Patterns::FileName(Patterns::FileName::output));
      prm.declare_entry("Weights", "", map);
      prm.declare_alias("Share", "Part");
    };
    const auto values = [&](const std::string &text) {
      return Parameters(ParameterSource::from_text(text, MPI_COMM_WORLD),
                        declare,
                        MPI_COMM_WORLD)
        .values();
    };
    const auto refuses = [&](const std::string &text, const std::string &part) {
      return sample::is_refused([&] { values(text); }, {part});
    };
    EXPECT_EQ(values("set Share = 0.123456789").at("Share"), "0.123456789");
    EXPECT_EQ(values("set Free = -2*3").at("Free"), "-6");
    EXPECT_EQ(values("set Sides = RIGHT;Left").at("Sides"), "right; left");
    EXPECT_EQ(values("set Log = new.txt").at("Log"), "new.txt");
    EXPECT_EQ(values("set Weights = 1:2").at("Weights"), "1:2");
    EXPECT_TRUE(refuses("set Share = 0.12345679", "from 0 to 0.123456789,"));
    EXPECT_TRUE(refuses("set Sides =", "1 to 2 items out of left and right"));
    EXPECT_TRUE(refuses("set Weights = 1:-2", map.description()));
  }

  TEST(ParallelParameters, TellsTheDimensionAlone)
  {
    const auto dimension = [](const std::string &text) {
      return Parameters::dimension_in(
        ParameterSource::from_text(text, MPI_COMM_WORLD), MPI_COMM_WORLD);
    };
    EXPECT_EQ(dimension("set Undeclared = 1"), 2);
    EXPECT_EQ(dimension("set dimension = n+1\nset Constants = n=2"), 3);
    EXPECT_TRUE(sample::is_refused([&] { dimension("set Dimension = 4"); },
                                   {"line 1", "from 2 to 3"}));
  }

  TEST(ParallelParameters, SuggestsNames)
  {
    EXPECT_TRUE(
      text_is_refused("subsection Geometry\nset Function constants=a=1\nend",
                      {"line 2", "\"Constants\" at the top level"}));
    EXPECT_TRUE(text_is_refused("subsection Time stepping\nset Edn time=1\nend",
                                {"line 2", "\"Edn time\"", "\"End time\""}));
    EXPECT_TRUE(text_is_refused("\nsubsection Geomtry\n\nset Mesh size=1\nend",
                                {"line 2", "\"Geometry\""}));
    EXPECT_TRUE(
      text_is_refused("set Shape = ball",
                      {"belongs in subsection \"Geometry/Moving boundary\""}));
    EXPECT_TRUE(text_is_refused("subsection Geometry\nset Dimension=3\nend",
                                {"belongs at the top level"}));
    EXPECT_TRUE(text_is_refused("set Geometry = 1", {"is a subsection"}));
  }

  TEST(Parameters, ExplainsBadStatements)
  {
    EXPECT_TRUE(
      text_is_refused("\nsubsection Geometry\n", {"line 2", "never"}));
    EXPECT_TRUE(text_is_refused("\n\nend", {"line 3", "closes no"}));
    EXPECT_TRUE(text_is_refused("Dimension = 2", {"line 1", "set Name = "}));
    EXPECT_TRUE(text_is_refused("set Dimension 2", {"incomplete"}));
  }

  TEST(Parameters, ChangesSingleConstantsFromTheCommandLine)
  {
    const Parameters parameters =
      sample::parse(clean_parameters,
                    {"constants=S=3, R=S/2", "time stepping / end time = D"});
    EXPECT_EQ(parameters.values().at("Time stepping/End time"), "3");
  }

  TEST(Parameters, ExplainsBadConstants)
  {
    EXPECT_TRUE(text_is_refused("set Constants = R=0,5", {"decimal", "0.5"}));
    EXPECT_TRUE(text_is_refused("set Constants = A=B, B=1", {"\"B\""}));
    EXPECT_TRUE(text_is_refused("set Constants = t=1", {"another name"}));
    EXPECT_TRUE(text_is_refused("set Constants = 2a=1", {"cannot name"}));
    EXPECT_TRUE(text_is_refused("set Constants = a=1, a=2", {"twice"}));
  }

  TEST(Parameters, ReadsPoints)
  {
    const auto points = [](const std::string &typed) {
      return moving_boundary(
               sample::parse("set Constants = R=0.5",
                             {"Geometry/Moving boundary/Points=" + typed}))
        .points("Points");
    };
    EXPECT_EQ(
      points("0,0; (R, −1); 2 -3; pow(2, 3), 1/4;"),
      (std::vector<Point<2>>{{0., 0.}, {0.5, -1.}, {2., -3.}, {8., 0.25}}));
    EXPECT_TRUE(sample::is_refused([&] { points("0, 0; 0,5, 1"); },
                                   {"point 2", "\"0.5\""}));
    EXPECT_TRUE(sample::is_refused([&] { points("0, 0; 1"); }, {"point 2"}));

    std::string many;
    for (int i = 0; i < 20000; ++i)
      many += std::to_string(i) + ", 0.5; ";
    EXPECT_EQ(points(many).back(), Point<2>(19999, 0.5));
  }

  TEST(Parameters, ReadsTheJsonThatDealIIWrites)
  {
    ParameterHandler handler;
    sample::declare(handler, 2);
    const std::string text = "subsection Time stepping\nset End time = 7\nend";
    handler.parse_input_from_string(text);
    for (const auto style :
         {ParameterHandler::JSON, ParameterHandler::ShortJSON})
      {
        std::ostringstream json;
        handler.print_parameters(json, style);
        EXPECT_EQ(sample::parse(json.str()).values(),
                  sample::parse(text).values());
      }
  }

  TEST(Parameters, ReadsHandwrittenJson)
  {
    const Parameters parameters = sample::parse(R"({"Geometry": {
      "Moving boundary": {"Center": [1, 2.5], "Points": [[0, 1], [2, 3]]}},
      "Time stepping": {}})");
    EXPECT_EQ(moving_boundary(parameters).numbers("Center"),
              std::vector({1., 2.5}));
    EXPECT_EQ(moving_boundary(parameters).points("Points")[1], Point<2>(2, 3));
    EXPECT_TRUE(text_is_refused("{\n\"Dimension\": 2,\n}", {"line 3", "JSON"}));
    EXPECT_TRUE(
      text_is_refused("{\"a\":" + std::string(100000, '['), {"nested"}));
  }

  TEST(Parameters, WritesAFileThatReadsBackTheSame)
  {
    std::string outline;
    for (int i = 0; i < 100; ++i)
      outline += std::to_string(i) + ",  1/3; ";
    const Parameters parameters =
      sample::parse(clean_parameters,
                    {"Geometry/Moving boundary/Points=" + outline,
                     "Time stepping/End time=1/3",
                     "Time stepping/Directory=run #2\\"});
    for (const bool with_descriptions : {false, true})
      {
        const std::string file = parameters.as_file(with_descriptions);
        const Parameters  copy = sample::parse(file);
        EXPECT_EQ(copy.values(), parameters.values());
        EXPECT_EQ(copy.unused_entries().size(),
                  parameters.unused_entries().size());
        std::istringstream lines(file);
        for (std::string line; std::getline(lines, line);)
          EXPECT_LE(line.size(), 80) << line;
      }
  }

  TEST(Parameters, ListsDefaultsThatDealIIReads)
  {
    const Parameters  defaults = sample::parse("");
    const std::string file     = defaults.as_file(true);
    EXPECT_NE(file.find("  # The edge length.\n"
                        "  # Allowed: auto, or a number above 0.\n"
                        "  set Mesh size = auto\n"),
              std::string::npos);
    EXPECT_TRUE(sample::parse(file).unused_entries().empty());

    ParameterHandler handler;
    sample::declare(handler, 2);
    EXPECT_NO_THROW(handler.parse_input_from_string(file, "", true));

    EXPECT_NE(defaults.as_markdown().find(
                "| `Expression` | `0` | text | \\|x\\| \\< 2\\*a\\*b |"),
              std::string::npos);
  }
} // namespace comoving

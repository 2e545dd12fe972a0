#include <comoving/base/parallel.h>
#include <comoving/input/text_file.h>

#include <sys/stat.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "sample.h"

namespace comoving
{
  /** Gives each test a directory, which rank 0 fills. */
  class ParallelInputFiles : public testing::Test
  {
  protected:
    void
    SetUp() override
    {
      std::string name = std::filesystem::canonical(testing::TempDir()) /
                         "comoving-input-XXXXXX";
      on_root(MPI_COMM_WORLD,
              [&] { ASSERT_NE(mkdtemp(name.data()), nullptr); });
      broadcast(MPI_COMM_WORLD, name);
      directory = name;
    }

    void
    TearDown() override
    {
      MPI_Barrier(MPI_COMM_WORLD);
      on_root(MPI_COMM_WORLD, [&] { std::filesystem::remove_all(directory); });
    }

    void
    write(const std::string &name, const std::string &bytes) const
    {
      on_root(MPI_COMM_WORLD, [&] {
        std::filesystem::create_directories((directory / name).parent_path());
        std::ofstream(directory / name, std::ios::binary) << bytes;
      });
    }

    Parameters
    read(const std::string &name, const std::string &assignment = "") const
    {
      auto source =
        ParameterSource::from_file(directory / name, MPI_COMM_WORLD);
      if (!assignment.empty())
        source.set(assignment);
      return {source, sample::declare, MPI_COMM_WORLD};
    }

    testing::AssertionResult
    is_refused(const std::string              &name,
               const std::vector<std::string> &parts) const
    {
      return sample::is_refused([&] { read(name); }, parts);
    }

    static std::vector<Point<2>>
    outline(const Parameters &parameters)
    {
      return Section(parameters, {"Geometry", "Moving boundary"})
        .points_from_file("Points file");
    }

    std::filesystem::path directory;
  };

  TEST(TextFile, DecodesEachEncoding)
  {
    const std::u32string text     = U"a\u00A0é−\r\nb\rc\u200B\n";
    const std::string    expected = "a é−\nb\nc\n";
    for (const unsigned int size : {2, 4})
      for (const bool is_big_endian : {false, true})
        for (const std::u32string &characters : {text, U"\uFEFF" + text})
          {
            std::string bytes;
            for (const char32_t c : characters)
              for (unsigned int i = 0; i < size; ++i)
                bytes += char(c >> 8 * (is_big_endian ? size - 1 - i : i));
            EXPECT_EQ(decode_text(bytes, "f"), expected);
            bytes.pop_back();
            EXPECT_THROW(decode_text(bytes, "f"), InputError);
          }
    EXPECT_EQ(decode_text("é \xE9t\xA0\x96\x31", "f"), "é ét –1");
  }

  TEST_F(ParallelInputFiles, FindsFilesBesideTheOneThatNamesThem)
  {
    write("run.prm", "subsection Geometry\ninclude parts/shape.prm\nend\n");
    write("parts/shape.prm",
          "subsection Moving boundary\n"
          "  set Points file = \"..\\my data\\p.csv\"\n"
          "end\n"
          "include size.json\n");
    write("parts/size.json", R"({"Mesh size": 0.5})");
    write("my data/p.csv", "x;y\r\n0,5;1\r\n");
    write("q.csv", "2 3");

    const std::vector<Point<2>> expected   = {{0.5, 1.}};
    const Parameters            parameters = read("run.prm");
    EXPECT_EQ(outline(parameters), expected);
    EXPECT_EQ(parameters.values().at("Geometry/Mesh size"), "0.5");

    write("far/away/copy.prm", parameters.as_file(false));
    EXPECT_EQ(outline(read("far/away/copy.prm")), expected);
    EXPECT_EQ(read("far/away/copy.prm").values(), parameters.values());

    const std::string entry = "Geometry/Moving boundary/Points file=";
    EXPECT_EQ(outline(read("run.prm", entry + "q.csv"))[0], Point<2>(2, 3));
    EXPECT_TRUE(
      sample::is_refused([&] { outline(read("run.prm", entry + "r.csv")); },
                         {"Points file", "r.csv", "does not exist"}));
  }

  TEST_F(ParallelInputFiles, RefusesBadIncludes)
  {
    write("a.prm", "include b.prm");
    write("b.prm", "\ninclude ./a.prm");
    EXPECT_TRUE(is_refused("a.prm", {"b.prm, line 2", "loop"}));
    write("c.prm", "include d.prm");
    EXPECT_TRUE(is_refused("c.prm", {"c.prm, line 1", "does not exist"}));
    write("e.prm", "subsection Geometry\ninclude f.prm");
    write("f.prm", "end");
    EXPECT_TRUE(is_refused("e.prm", {"f.prm, line 1", "closes no"}));
  }

  TEST_F(ParallelInputFiles, RefusesWhatIsNotATextFile)
  {
    write("folder/empty", " \n");
    write("binary",
          std::string("\x7F"
                      "ELF\2\1\1\0",
                      8));
    write("huge", "#");
    on_root(MPI_COMM_WORLD, [&] {
      std::filesystem::resize_file(directory / "huge", 100 << 20);
      ASSERT_EQ(mkfifo((directory / "pipe").c_str(), 0600), 0);
    });
    EXPECT_TRUE(is_refused("missing", {"missing", "does not exist"}));
    EXPECT_TRUE(is_refused("folder", {"is a directory"}));
    EXPECT_TRUE(is_refused("folder/empty", {"is empty"}));
    EXPECT_TRUE(is_refused("binary", {"not plain text"}));
    EXPECT_TRUE(is_refused("huge", {"100 MB"}));
    EXPECT_TRUE(is_refused("pipe", {"a pipe"}));
  }

  TEST_F(ParallelInputFiles, ExplainsALibraryThatDoesNotLoad)
  {
    write("run.prm", "set Additional shared libraries = libmine.so");
    EXPECT_TRUE(is_refused("run.prm", {"line 1", "libmine.so", "not exist"}));
    write("libmine.so", "not a library");
    EXPECT_TRUE(is_refused("run.prm", {"libmine.so", "cannot be loaded"}));
  }
} // namespace comoving

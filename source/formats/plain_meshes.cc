#include <comoving/formats/file_mesh.h>
#include <comoving/formats/plain_meshes.h>
#include <comoving/input/text.h>

#include <algorithm>
#include <limits>
#include <sstream>

namespace comoving
{
  namespace
  {
    struct PlainElement
    {
      const char  *keyword;
      int          gmsh_type;
      unsigned int n_nodes;
    };

    /** The first three are the simplices by dimension. */
    constexpr PlainElement plain_elements[] = {{"Edges", 1, 2},
                                               {"Triangles", 2, 3},
                                               {"Tetrahedra", 4, 4},
                                               {"Quadrilaterals", 3, 4},
                                               {"Hexahedra", 5, 8},
                                               {"Prisms", 6, 6},
                                               {"Pyramids", 7, 5},
                                               {"EdgesP2", 8, 3},
                                               {"TrianglesP2", 9, 6},
                                               {"QuadrilateralsQ2", 10, 9},
                                               {"TetrahedraP2", 11, 10}};

    /** Both formats list nodes and elements alike, each with a label. */
    class PlainMeshReader
    {
    public:
      PlainMeshReader(const std::string &text, std::string format)
        : in(text)
        , format(std::move(format))
      {}

      /** Empty at the end. Skips comments. */
      std::string
      word()
      {
        std::string result;
        while (in >> result && result[0] == '#')
          {
            std::getline(in, result);
            result.clear();
          }
        return result;
      }

      bool
      is_at_number()
      {
        return text::is_digit(static_cast<char>((in >> std::ws).peek()));
      }

      std::size_t
      count()
      {
        const std::string digits = number();
        if (digits.size() > std::numeric_limits<int>::digits10 ||
            !std::all_of(digits.begin(), digits.end(), text::is_digit))
          throw corrupt(text::quote(digits) + " should be a count");
        return std::stoul(digits);
      }

      void
      read_nodes(const std::size_t n, const std::size_t dimension)
      {
        for (std::size_t i = 0; i < n; ++i)
          {
            nodes += std::to_string(++n_nodes);
            for (std::size_t d = 0; d < 3; ++d)
              nodes += ' ' + (d < dimension ? number() : "0");
            nodes += '\n';
            number();
          }
      }

      void
      read_elements(const std::size_t n, const PlainElement &kind)
      {
        std::vector<std::size_t> corners(kind.n_nodes);
        for (std::size_t i = 0; i < n; ++i)
          {
            std::generate(
              corners.begin(), corners.end(), [&] { return count(); });
            if (std::string(kind.keyword) == "TetrahedraP2")
              std::swap(corners[8], corners[9]);

            std::string label = number();
            label.erase(0, label[0] == '-' ? 1 : 0);
            elements += std::to_string(++n_elements) + ' ' +
                        std::to_string(kind.gmsh_type) + " 2 " + label + " 1";
            for (const std::size_t corner : corners)
              elements += ' ' + std::to_string(corner);
            elements += '\n';
          }
      }

      std::string
      as_msh() const
      {
        if (n_nodes == 0 || n_elements == 0)
          throw corrupt("it lacks the nodes or the elements");
        return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" +
               std::to_string(n_nodes) + '\n' + nodes +
               "$EndNodes\n$Elements\n" + std::to_string(n_elements) + '\n' +
               elements + "$EndElements\n";
      }

      MeshFileError
      corrupt(const std::string &cause) const
      {
        return MeshFileError("is a mesh in " + format + "'s format, but " +
                             cause + ". Save or copy it again.");
      }

    private:
      std::string
      number()
      {
        std::string result = word();
        if (result.empty())
          throw corrupt("it is truncated");
        if (result.find_first_not_of("0123456789.-+eEdD") != std::string::npos)
          throw corrupt(text::quote(result) + " should be a number");
        return result;
      }

      std::istringstream in;
      const std::string  format;
      std::string        nodes, elements;
      std::size_t        n_nodes = 0, n_elements = 0;
    };

    std::string
    medit_as_msh(const std::string &text)
    {
      PlainMeshReader reader(text, "Medit");
      std::size_t     dimension = 3;
      for (std::string word; !(word = reader.word()).empty() && word != "End";)
        {
          // Of the kinds that start the word, the last is the longest.
          const PlainElement *kind = nullptr;
          for (const PlainElement &candidate : plain_elements)
            if (word.rfind(candidate.keyword, 0) == 0)
              kind = &candidate;

          if (word == "Dimension")
            dimension = reader.count();
          else if (word == "Vertices")
            reader.read_nodes(reader.count(), dimension);
          else if (kind == nullptr)
            continue;
          else if (word == kind->keyword)
            reader.read_elements(reader.count(), *kind);
          else
            throw MeshFileError(
              "is a mesh in Medit's format with " + text::quote(word) +
              ", which cannot be read. Save it in Gmsh's format.");
          if (reader.is_at_number())
            throw reader.corrupt("it lists more " + word +
                                 " than it announces");
        }
      return reader.as_msh();
    }

    /** Three counts, then the nodes, the cells and the boundary's faces. */
    std::string
    freefem_as_msh(const std::string &text)
    {
      PlainMeshReader   reader(text, "FreeFEM");
      const std::size_t n_nodes = reader.count(), n_cells = reader.count(),
                        n_faces = reader.count();

      std::size_t n_words = 0;
      for (PlainMeshReader all(text, ""); !all.word().empty();)
        ++n_words;
      for (const std::size_t d : {2, 3})
        if (n_words == 3 + (n_nodes + n_faces) * (d + 1) + n_cells * (d + 2))
          {
            reader.read_nodes(n_nodes, d);
            reader.read_elements(n_cells, plain_elements[d - 1]);
            reader.read_elements(n_faces, plain_elements[d - 2]);
            return reader.as_msh();
          }
      throw MeshFileError(
        "starts like a mesh in FreeFEM's format, but is truncated or "
        "does not fit its three counts. Save or copy it again.");
    }
  } // namespace

  std::optional<std::string>
  plain_mesh_as_msh(const std::string &text)
  {
    if (PlainMeshReader(text, "").word() == "MeshVersionFormatted")
      return medit_as_msh(text);

    const std::string first_line = text.substr(0, text.find('\n'));
    if (text::words(first_line).size() == 3 &&
        first_line.find_first_not_of("0123456789 \t") == std::string::npos)
      return freefem_as_msh(text);
    return {};
  }
} // namespace comoving

#include <comoving/formats/vtk_file.h>

#ifdef COMOVING_WITH_GMSH

#  include <gmsh.h>

#  include <cstdint>
#  include <cstring>
#  include <limits>
#  include <sstream>

namespace comoving
{
  namespace
  {
    constexpr const char *vtk_label_title = "SCALARS CellEntityIds int";

    /** The start of the first value; npos if the cells have no labels. */
    std::size_t
    start_of_vtk_labels(const std::string &bytes)
    {
      return bytes.find(
        '\n', bytes.find("LOOKUP_TABLE", bytes.find(vtk_label_title)));
    }

    std::vector<int>
    labels_of_vtk_cells(const std::string &text)
    {
      std::istringstream in(
        text.substr(std::min(start_of_vtk_labels(text), text.size())));
      std::vector<int> labels;
      for (int label = 0; in >> label;)
        labels.push_back(label);
      return labels;
    }

    /** Copies @p n big-endian values, each as wide as Bits, as text. */
    template <typename Value, typename Bits>
    void
    copy_vtk_values(std::istream &in, const std::size_t n, std::ostream &out)
    {
      for (std::size_t i = 0; i < n; ++i)
        {
          Bits bits = 0;
          for (std::size_t byte = 0; byte < sizeof(Bits); ++byte)
            bits = bits << 8 | static_cast<unsigned char>(in.get());
          if (!in)
            throw MeshFileError("is truncated. Save or copy it again.");
          Value value = 0;
          std::memcpy(&value, &bits, sizeof(Value));
          out << value << '\n';
        }
    }
  } // namespace

  std::string
  vtk_as_text(const std::string &bytes)
  {
    std::istringstream in(bytes);
    std::string        version, title, encoding;
    std::getline(std::getline(in, version), title) >> encoding;
    if (encoding != "BINARY")
      return bytes;

    std::ostringstream out;
    out.precision(std::numeric_limits<double>::max_digits10);
    out << version << "\n\nASCII\n";
    std::size_t n_cells = 0;
    for (std::string line, keyword; keyword != "CELL_TYPES" &&
                                    keyword != "POLYGONS" &&
                                    std::getline(in >> std::ws, line);)
      {
        out << line << '\n';
        std::istringstream words(line);
        std::size_t        n = 0, n_values = 0;
        words >> keyword >> n;
        if (keyword == "POINTS" && line.find("double") != std::string::npos)
          copy_vtk_values<double, std::uint64_t>(in, 3 * n, out);
        else if (keyword == "POINTS")
          copy_vtk_values<float, std::uint32_t>(in, 3 * n, out);
        else if (keyword == "CELL_TYPES")
          copy_vtk_values<std::int32_t, std::uint32_t>(in, n, out);
        else if ((keyword == "CELLS" || keyword == "POLYGONS") &&
                 words >> n_values)
          {
            copy_vtk_values<std::int32_t, std::uint32_t>(in, n_values, out);
            n_cells = n;
          }
      }

    if (const std::size_t start = start_of_vtk_labels(bytes);
        start != std::string::npos)
      {
        out << vtk_label_title << "\nLOOKUP_TABLE default\n";
        in.seekg(static_cast<std::streamoff>(start + 1));
        copy_vtk_values<std::int32_t, std::uint32_t>(in, n_cells, out);
      }
    return out.str();
  }

  EntityGroups
  groups_of_vtk_cells(const std::string &text, const int dimension)
  {
    const std::vector<int> labels = labels_of_vtk_cells(text);
    if (labels.empty())
      return {};

    std::vector<int>                      types;
    std::vector<std::vector<std::size_t>> cells, nodes;
    gmsh::model::mesh::getElements(types, cells, nodes, dimension);

    // Gmsh numbers the cells from 1, in the order of the file.
    std::map<std::pair<int, int>, std::vector<std::size_t>> sorted;
    for (std::size_t t = 0; t < types.size(); ++t)
      for (std::size_t i = 0; i < nodes[t].size(); ++i)
        {
          const std::size_t cell =
            cells[t][i / (nodes[t].size() / cells[t].size())];
          if (cell > labels.size())
            throw MeshFileError("is truncated. Save or copy it again.");
          if (labels[cell - 1] > 0)
            sorted[{labels[cell - 1], types[t]}].push_back(nodes[t][i]);
        }

    EntityGroups groups;
    for (const auto &[key, nodes_of_cells] : sorted)
      {
        const int entity = gmsh::model::addDiscreteEntity(dimension);
        gmsh::model::mesh::addElementsByType(
          entity, key.second, {}, nodes_of_cells);
        groups[key.first].entities.insert(entity);
      }
    return groups;
  }
} // namespace comoving

#endif

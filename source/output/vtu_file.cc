#include <comoving/numerics/lagrange_basis.h>
#include <comoving/output/vtu_file.h>

#include <deal.II/base/utilities.h>

#include <algorithm>
#include <cstring>

namespace comoving
{
  namespace
  {
    const char *const vtk_file_attributes =
      R"(version="1.0" byte_order="LittleEndian" header_type="UInt64")";

    /**
     * The lexicographic index of each point of a Lagrange cell, in the order
     * of files of version 1.0: vertices, edges, faces, and the interior.
     */
    std::vector<unsigned int>
    vtk_order(const unsigned int cell_dim, const unsigned int degree)
    {
      AssertIndexRange(cell_dim - 1, 3);
      // In each direction, a part is at the start (0), at the end (1) or
      // between (-).
      const std::vector<std::string> parts[] = {
        {"000", "100", "-00"},
        {"000", "100", "110", "010", "-00", "1-0", "-10", "0-0", "--0"},
        {"000", "100", "110", "010", "001", "101", "111", "011", "-00",
         "1-0", "-10", "0-0", "-01", "1-1", "-11", "0-1", "00-", "10-",
         "01-", "11-", "0--", "1--", "-0-", "-1-", "--0", "--1", "---"}};

      std::vector<unsigned int> order;
      for (const std::string &part : parts[cell_dim - 1])
        {
          const auto first = [&](const int d) {
            return part[d] == '-' ? 1 : (part[d] - '0') * degree;
          };
          const auto end = [&](const int d) {
            return part[d] == '-' ? degree : first(d) + 1;
          };
          for (unsigned int k = first(2); k < end(2); ++k)
            for (unsigned int j = first(1); j < end(1); ++j)
              for (unsigned int i = first(0); i < end(0); ++i)
                order.push_back((k * (degree + 1) + j) * (degree + 1) + i);
        }
      return order;
    }

    std::string
    array_attributes(const std::string &type,
                     const std::string &name,
                     const unsigned int n_components)
    {
      return " type=\"" + type + "\" Name=\"" + name +
             "\" NumberOfComponents=\"" + std::to_string(n_components) + "\"";
    }

    /** deal.II's encoder would take most of the time of a snapshot. */
    std::string
    base64_of(const std::vector<unsigned char> &bytes)
    {
      constexpr std::string_view digits =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
      const std::size_t n = bytes.size();
      std::string       code((n + 2) / 3 * 4, '=');
      for (std::size_t i = 0; i < n; i += 3)
        {
          std::uint32_t triple = 0;
          for (std::size_t k = 0; k < 3; ++k)
            triple = triple << 8U | (i + k < n ? bytes[i + k] : 0U);
          for (std::size_t k = 0; k < 4 && i + k <= n; ++k)
            code[i / 3 * 4 + k] = digits[triple >> (18 - 6 * k) & 63U];
        }
      return code;
    }

    template <typename Value>
    void
    write_array(std::ostream             &stream,
                const std::string        &attributes,
                const std::vector<Value> &values)
    {
      // Pieces of whole triples have no padding, so their codes can be joined.
      constexpr std::size_t piece = 3U << 16U;
      const std::uint64_t   size  = values.size() * sizeof(Value);
      const auto *next = reinterpret_cast<const unsigned char *>(values.data()),
                 *const          end = next + size;
      std::vector<unsigned char> bytes(sizeof(size));
      std::memcpy(bytes.data(), &size, sizeof(size));

      stream << "<DataArray" << attributes << " format=\"binary\">\n";
      for (; next != end || !bytes.empty(); bytes.clear())
        {
          const std::size_t n =
            std::min<std::size_t>(piece - bytes.size(), end - next);
          bytes.insert(bytes.end(), next, next + n);
          next += n;
          stream << base64_of(bytes);
        }
      stream << "\n</DataArray>\n";
    }
  } // namespace

  template <typename Number>
  std::vector<Number>
  VtuFile::resample(const unsigned int n_components,
                    const NodalValues &at_nodes) const
  {
    AssertIndexRange(degree - 1, max_degree);
    AssertIndexRange(n_components - 1, 3);
    Assert(cells.size() % Utilities::pow(degree + 1, cell_dim) == 0,
           ExcMessage("A cell lacks nodes."));
    const unsigned int n = degree + 1;
    double             line_matrix[max_degree + 1][max_degree + 1];
    for (unsigned int i = 0; i < n; ++i)
      LagrangeBasis::of_degree(degree).evaluate(double(i) / degree,
                                                line_matrix[i]);

    const unsigned int  width = n_components == 1 ? 1 : 3;
    std::vector<Number> result(width * n_points);
    std::vector<double> values(Utilities::pow(n, cell_dim));
    std::vector<double> resampled(values.size());
    for (auto cell = cells.begin(); cell != cells.end(); cell += values.size())
      for (unsigned int c = 0; c < n_components; ++c)
        {
          for (unsigned int k = 0; k < values.size(); ++k)
            values[k] = at_nodes(cell[k], c);
          // Up to degree 2 the nodes are equally spaced as they are.
          for (unsigned int stride = 1; degree > 2 && stride < values.size();
               stride *= n)
            {
              for (unsigned int k = 0; k < values.size(); ++k)
                {
                  const unsigned int i = k / stride % n;
                  resampled[k]         = 0;
                  for (unsigned int j = 0; j < n; ++j)
                    resampled[k] +=
                      line_matrix[i][j] * values[k - i * stride + j * stride];
                }
              values.swap(resampled);
            }
          for (unsigned int k = 0; k < values.size(); ++k)
            result[width * cell[k] + c] = values[k];
        }
    return result;
  }

  VtuFile::VtuFile(const unsigned int        cell_dim,
                   const unsigned int        degree,
                   std::vector<unsigned int> cell_nodes,
                   const unsigned int        space_dim,
                   const NodalValues        &positions)
    : cell_dim(cell_dim)
    , degree(degree)
    , cells(std::move(cell_nodes))
    , n_points(
        cells.empty() ? 0 : 1 + *std::max_element(cells.begin(), cells.end()))
    , points(resample<double>(space_dim, positions))
  {}

  void
  VtuFile::add_field(const std::string &name,
                     const unsigned int n_components,
                     const NodalValues &values)
  {
    fields.push_back({name,
                      n_components == 1 ? 1U : 3U,
                      resample<float>(n_components, values)});
  }

  void
  VtuFile::add_point_values(const std::string &name, std::vector<float> values)
  {
    AssertDimension(values.size(), n_points);
    fields.push_back({name, 1, std::move(values)});
  }

  void
  VtuFile::write(std::ostream &stream) const
  {
    const std::vector<unsigned int> order   = vtk_order(cell_dim, degree);
    const std::size_t               n_cells = cells.size() / order.size();
    // meshio cannot read unsigned ones.
    std::vector<std::int32_t> connectivity;
    std::vector<std::int32_t> offsets;
    connectivity.reserve(cells.size());
    offsets.reserve(n_cells);
    for (std::size_t cell = 0; cell < n_cells; ++cell)
      {
        for (const unsigned int i : order)
          connectivity.push_back(cells[cell * order.size() + i]);
        offsets.push_back(connectivity.size());
      }
    constexpr std::uint8_t linear_types[]   = {3, 9, 12};
    constexpr std::uint8_t lagrange_types[] = {68, 70, 72};

    stream << "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" "
           << vtk_file_attributes
           << ">\n<UnstructuredGrid>\n<Piece NumberOfPoints=\""
           << points.size() / 3 << "\" NumberOfCells=\"" << n_cells
           << "\">\n<Points>\n";
    write_array(stream, array_attributes("Float64", "Points", 3), points);
    stream << "</Points>\n<Cells>\n";
    write_array(
      stream, array_attributes("Int32", "connectivity", 1), connectivity);
    write_array(stream, array_attributes("Int32", "offsets", 1), offsets);
    write_array(
      stream,
      array_attributes("UInt8", "types", 1),
      std::vector(n_cells,
                  (degree == 1 ? linear_types : lagrange_types)[cell_dim - 1]));
    stream << "</Cells>\n<PointData>\n";
    for (const Field &field : fields)
      write_array(stream,
                  array_attributes("Float32", field.name, field.n_components),
                  field.values);
    stream << "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  }

  void
  VtuFile::write_index(std::ostream                   &stream,
                       const std::vector<std::string> &pieces) const
  {
    stream << "<?xml version=\"1.0\"?>\n<VTKFile type=\"PUnstructuredGrid\" "
           << vtk_file_attributes
           << ">\n<PUnstructuredGrid GhostLevel=\"0\">\n<PPoints>\n<PDataArray"
           << array_attributes("Float64", "Points", 3)
           << "/>\n</PPoints>\n<PPointData>\n";
    for (const Field &field : fields)
      stream << "<PDataArray"
             << array_attributes("Float32", field.name, field.n_components)
             << "/>\n";
    stream << "</PPointData>\n";
    for (const std::string &piece : pieces)
      stream << "<Piece Source=\"" << piece << "\"/>\n";
    stream << "</PUnstructuredGrid>\n</VTKFile>\n";
  }
} // namespace comoving

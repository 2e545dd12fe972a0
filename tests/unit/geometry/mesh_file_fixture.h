#pragma once

#include <comoving/base/parallel.h>
#include <comoving/formats/gmsh_session.h>
#include <comoving/geometry/files/mesh_file.h>
#include <comoving/input/parameters.h>
#include <comoving/input/patterns.h>
#include <comoving/numerics/unit_cell.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/quadrature_lib.h>

#include <gmsh.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <map>
#include <set>
#include <sstream>

namespace comoving
{
  /** Makes mesh files in a directory of its own, and reads them. */
  class MeshFile : public testing::Test
  {
  protected:
    /** Gmsh's options, without the prefix "Mesh.". */
    using Options = std::map<std::string, double>;

    /** Radii 1 and 0.4, with the groups 7 "rim", 3 "the well" and 9 "all". */
    static constexpr const char *annulus = R"(
      SetFactory("OpenCASCADE");
      Circle(1) = {0, 0, 2, 1};   Curve Loop(1) = {1};
      Circle(2) = {0, 0, 2, 0.4}; Curve Loop(2) = {2};
      Plane Surface(1) = {1, 2};
      Physical Curve("rim", 7) = {1};
      Physical Curve("the well", 3) = {2};
      Physical Curve("all", 9) = {1, 2};
      Physical Surface("fluid", 1) = {1};
      Physical Surface("again", 2) = {1};
      Mesh.MeshSizeMax = 0.25;
    )";

    /** Radii 1 and 0.4, with the group 3 "well". */
    static constexpr const char *shell = R"(
      SetFactory("OpenCASCADE");
      Sphere(1) = {0, 0, 0, 1};
      Sphere(2) = {0, 0, 0, 0.4};
      BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
      Physical Surface("well", 3) =
        Surface In BoundingBox{-0.5, -0.5, -0.5, 0.5, 0.5, 0.5};
      Physical Volume(1) = {3};
      Mesh.MeshSizeMax = 0.6;
    )";

    void
    SetUp() override
    {
      std::string name = testing::TempDir() + "comoving-XXXXXX";
      on_root(MPI_COMM_WORLD,
              [&] { ASSERT_NE(mkdtemp(name.data()), nullptr); });
      broadcast(MPI_COMM_WORLD, name);
      directory = name;
    }

    void
    TearDown() override
    {
      on_root(MPI_COMM_WORLD, [&] { std::filesystem::remove_all(directory); });
    }

    /** Writes the file that read() reads next. */
    void
    write(const std::string &content, const std::string &name = "mesh.msh")
    {
      file = directory / name;
      on_root(MPI_COMM_WORLD,
              [&] { std::ofstream(file, std::ios::binary) << content; });
    }

    /** Meshes a script into the file that read() reads next. */
    void
    generate(const std::string &script,
             const Options     &options = {},
             const std::string &name    = "mesh.msh")
    {
      write(script, "source.geo");
      on_root(MPI_COMM_WORLD, [&] {
        with_gmsh([&] {
          gmsh::open(file.string());
          for (const auto &[name, value] : options)
            gmsh::option::setNumber("Mesh." + name, value);
          gmsh::model::mesh::generate(gmsh::model::getDimension());
          if (options.count("NbPartitions") > 0)
            gmsh::model::mesh::partition(
              static_cast<int>(options.at("NbPartitions")));
          gmsh::write((directory / name).string());
        });
      });
      file = directory / name;
    }

    std::string
    content() const
    {
      std::ostringstream bytes;
      bytes << std::ifstream(file, std::ios::binary).rdbuf();
      return bytes.str();
    }

    template <int dim>
    CoarseMesh<dim>
    read(const Projection<dim> &onto_moving = {},
         const Projection<dim> &onto_fixed  = {}) const
    {
      BoundaryShapes<dim> shapes;
      if (onto_moving)
        shapes[FaceKind::moving] = onto_moving;
      if (onto_fixed)
        shapes[FaceKind::fixed] = onto_fixed;
      return MeshChart<dim>::coarse_mesh(read_with_files(shapes).cells, shapes);
    }

    /** The names of the files that reading takes, relative to the directory. */
    template <int dim>
    std::multiset<std::string>
    input_files() const
    {
      std::multiset<std::string> names;
      for (const auto &path : read_with_files<dim>({}).files)
        names.insert(std::filesystem::relative(path, directory).string());
      return names;
    }

    template <int dim>
    MeshFromFile<dim>
    read_with_files(const BoundaryShapes<dim> &shapes) const
    {
      const auto declare = [](ParameterHandler &prm, int) {
        prm.declare_entry("Mesh file", "", Patterns::FileName());
        prm.declare_entry("Axisymmetric", "false", Patterns::Bool());
        prm.declare_entry("Both sides", "false", Patterns::Bool());
        prm.declare_entry("Mesh size", "auto", AutoOr(positive_number()));
        for (const char *name : {"Moving boundary", "Fixed boundary"})
          {
            prm.enter_subsection(name);
            prm.declare_entry("Shape", "none");
            prm.declare_entry("Groups", "");
            prm.leave_subsection();
          }
      };
      auto source = ParameterSource::from_text(
        "set Mesh file = " + file.string(), MPI_COMM_WORLD);
      source.set("Mesh size=" + mesh_size);
      source.set("Moving boundary/Groups=" + moving_groups);
      source.set("Fixed boundary/Groups=" + fixed_groups);
      const Parameters parameters(source, declare, MPI_COMM_WORLD);
      return read_mesh_file<dim>(
        parameters.root(), shapes, degree, MPI_COMM_WORLD);
    }

    /** Whether reading fails with a message that holds @p words. */
    template <int dim>
    testing::AssertionResult
    is_refused(const std::string     &words,
               const Projection<dim> &onto_moving = {},
               const Projection<dim> &onto_fixed  = {}) const
    {
      try
        {
          read<dim>(onto_moving, onto_fixed);
          return testing::AssertionFailure() << "the file was read";
        }
      catch (const InputError &error)
        {
          return testing::AssertionResult(
                   std::string(error.what()).find(words) != std::string::npos)
                 << error.what();
        }
    }

    template <int dim>
    static Projection<dim>
    sphere(const double radius)
    {
      return [radius](const Point<dim> &x) { return radius / x.norm() * x; };
    }

    template <int dim>
    static Point<dim>
    at(const CoarseMesh<dim> &mesh,
       const unsigned int     cell,
       const Point<dim>      &x)
    {
      Point<dim> point;
      mesh.chart(cell, {&x, 1}, {&point, 1});
      return point;
    }

    /** The volume, after checking that the chart is continuous and regular. */
    template <int dim>
    static double
    checked_volume(const CoarseMesh<dim> &mesh)
    {
      const QGauss<dim> gauss(dim == 2 ? 6 : 3);
      double            volume = 0, least = 1, widest_gap = 0;
      std::map<std::vector<unsigned int>, Point<dim>> middles;
      for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
        {
          for (unsigned int q = 0; q < gauss.size(); ++q)
            {
              Tensor<2, dim> jacobian;
              for (int d = 0; d < dim; ++d)
                {
                  const auto step = 1e-5 * Point<dim>::unit_vector(d);
                  jacobian[d] =
                    (at(mesh, cell, gauss.point(q) + step) -
                     at(mesh, cell, Point<dim>(gauss.point(q) - step))) /
                    2e-5;
                }
              volume += gauss.weight(q) * determinant(jacobian);
              least = std::min(least, determinant(jacobian));
            }

          for (const Point<dim> &middle : lobatto_points<dim>(2))
            {
              std::vector<unsigned int> around;
              for (unsigned int v = 0; v < (1U << dim); ++v)
                if (corner_weight(v, middle) > 0)
                  around.push_back(mesh.cells[cell][v]);
              std::sort(around.begin(), around.end());
              const Point<dim> point = at(mesh, cell, middle);
              const Point<dim> first =
                around.size() == 1 ?
                  mesh.vertices[around[0]] :
                  middles.emplace(around, point).first->second;
              widest_gap = std::max(widest_gap, point.distance(first));
            }
        }
      EXPECT_GT(least, 0);
      EXPECT_LT(widest_gap, 1e-11 * std::pow(volume, 1. / dim));
      return volume;
    }

    /** Checks the volume of what is read, and the number of fixed faces. */
    template <int dim>
    void
    expect_mesh(const double volume,
                const long   n_fixed,
                const double tolerance = 1e-8) const
    {
      SCOPED_TRACE(file.filename());
      const CoarseMesh<dim> mesh = read<dim>();
      EXPECT_NEAR(checked_volume(mesh) / volume, 1, tolerance);
      EXPECT_EQ(n_fixed_faces(mesh), n_fixed);
    }

    template <int dim>
    static long
    n_fixed_faces(const CoarseMesh<dim> &mesh)
    {
      return std::count_if(
        mesh.boundary_faces.begin(),
        mesh.boundary_faces.end(),
        [](const BoundaryFace &face) { return !face.tag.moves(); });
    }

    std::filesystem::path directory, file;
    std::string           mesh_size = "auto", moving_groups, fixed_groups;
    unsigned int          degree    = 3;
  };
} // namespace comoving

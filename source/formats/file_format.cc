#include <comoving/formats/file_format.h>

#ifdef COMOVING_WITH_GMSH

#  include <comoving/formats/file_mesh.h>
#  include <comoving/formats/gmsh_session.h>
#  include <comoving/input/text.h>

#  include <boost/algorithm/string.hpp>

#  include <gmsh.h>

namespace comoving
{
  namespace
  {
    /** Whether the file's extension is one of the words in @p list. */
    bool
    has_extension_in(const std::filesystem::path &file, const std::string &list)
    {
      const std::vector<std::string> words = text::words(list);
      return std::count(words.begin(), words.end(), extension_of(file)) > 0;
    }

    struct ForeignFormat
    {
      const char *name, *extensions;

      /** How its files start, in lower case, if that tells them from others. */
      const char *start;

      /** What meshio calls it, or else what to do. */
      const char *in_meshio, *advice;
    };

    constexpr const char *export_advice =
      "Export it as STEP, or as a mesh in Gmsh's format.";

    constexpr ForeignFormat foreign_formats[] = {
      {"a mesh in Abaqus's format", ".inp", "*heading", "abaqus", ""},
      {"an XDMF file", ".xdmf .xmf", "", "xdmf", ""},
      {"a mesh in VTK's XML format", ".vtu", "", "vtu", ""},
      {"a mesh in version 5 of VTK's format",
       "",
       "# vtk datafile version 5",
       "vtk",
       ""},
      {"a mesh in the Exodus format", ".e .exo .ex2", "", "exodus", ""},
      {"a mesh in DOLFIN's XML format", ".xml", "", "dolfin-xml", ""},
      {"a mesh in Medit's binary format", ".meshb", "", "medit", ""},
      {"a mesh in Netgen's format", ".vol", "", "netgen", ""},
      {"a mesh in SU2's format", ".su2", "", "su2", ""},
      {"a mesh in TetGen's format", ".node .ele", "", "tetgen", ""},
      {"a mesh in Fluent's format", "", "(0 ", "ansys", ""},
      {"a mesh in Fluent's format", "", "(1 ", "ansys", ""},
      {"a Wavefront OBJ file",
       ".obj",
       "",
       "",
       "Convert it to STL, with: meshio convert FILE surface.stl"},
      {"an OFF file, which this version of Gmsh does not read",
       ".off",
       "",
       "",
       "Convert it to STL, with: meshio convert FILE surface.stl"},
      {"a mesh in MFEM's format",
       "",
       "mfem ",
       "",
       "Save it as VTK, with MFEM's PrintVTK."},
      {"an HDF5 file",
       ".h5 .hdf5",
       "",
       "",
       "Convert the XDMF file that goes with it, with meshio."},
      {"a CGNS file, which this build of Gmsh does not read",
       ".cgns",
       "",
       "",
       export_advice},
      {"a MED file, which this build of Gmsh does not read",
       ".med .mmed .rmed",
       "",
       "",
       "Export it as UNV."},
      {"in a format that needs a newer Gmsh",
       ".neu .xao",
       "",
       "",
       export_advice},
      {"a CAD model in a format that Gmsh does not read",
       ".sat .x_t .x_b .dxf .dwg .fcstd .sldprt",
       "",
       "",
       export_advice},
      {"a Python program",
       ".py",
       "",
       "",
       "Run it, and name the mesh that it writes."},
      {"compressed", ".gz .zip .bz2 .xz", "\x1f\x8b", "", "Unpack it first."}};

    MeshFileError
    refusal_of(const ForeignFormat &format, const std::filesystem::path &file)
    {
      const std::string advice =
        *format.in_meshio == '\0' ?
          format.advice :
          std::string("Convert it, which may lose its groups (a fixed Shape "
                      "can stand in for them), with: meshio convert -i ") +
            format.in_meshio + " -o gmsh22 FILE mesh.msh";
      return MeshFileError(
        std::string("is ") + format.name + ". " +
        boost::replace_all_copy(advice, "FILE", file.filename().string()));
    }

    /** Gmsh would take the first part of these formats for the whole. */
    bool
    is_cut_short(const std::filesystem::path &file, const std::string &bytes)
    {
      constexpr std::size_t n_last = 400; // room for the closing lines
      const std::string     end    = boost::to_lower_copy(boost::trim_copy(
        bytes.substr(bytes.size() - std::min(bytes.size(), n_last))));
      if (bytes.find('\0') != std::string::npos)
        return false;
      if (has_extension_in(file, ".step .stp"))
        return bytes.rfind("END-ISO-10303-21") == std::string::npos;
      if (has_extension_in(file, ".unv"))
        return !boost::ends_with(end, " -1");
      return has_extension_in(file, ".stl") &&
             !boost::contains(end, "endsolid");
    }
  } // namespace

  std::string
  extension_of(const std::filesystem::path &file)
  {
    return boost::to_lower_copy(file.extension().string());
  }

  bool
  is_script(const std::filesystem::path &file)
  {
    return has_extension_in(file, ".geo .geo_unrolled");
  }

  bool
  is_cad_model(const std::filesystem::path &file)
  {
    return has_extension_in(file, ".step .stp .iges .igs .brep .brp .rle .xao");
  }

  bool
  has_reader_in_gmsh(const std::filesystem::path &file)
  {
    // Gmsh runs what it has no reader for as a script.
    constexpr int version =
      100 * GMSH_API_VERSION_MAJOR + GMSH_API_VERSION_MINOR;
    return has_extension_in(file,
                            ".stl .vtk .unv .bdf .nas .dat .diff .p3d .ply "
                            ".ply2 .wrl .vrml .iv") ||
           (version >= 412 && has_extension_in(file, ".off .neu")) ||
           (version >= 413 && has_extension_in(file, ".xao")) ||
           (gmsh_has("Med") && has_extension_in(file, ".med .mmed .rmed")) ||
           (gmsh_has("Cgns") && has_extension_in(file, ".cgns"));
  }

  void
  require_readable_format(const std::filesystem::path &file,
                          const std::string           &bytes)
  {
    for (const ForeignFormat &format : foreign_formats)
      if ((has_extension_in(file, format.extensions) &&
           !has_reader_in_gmsh(file)) ||
          (*format.start != '\0' && boost::istarts_with(bytes, format.start)))
        throw refusal_of(format, file);
    if (is_cut_short(file, bytes))
      throw MeshFileError("is truncated. Save or copy it again.");
  }

  std::string
  advice_on_version(const std::string &version)
  {
    return "This program uses Gmsh " + version +
           ". If the file needs a newer one, mesh it there, with gmsh -order "
           "2, "
           "and name the .msh file.";
  }
} // namespace comoving

#endif

rcip_find_library(YAML NAMES yaml HEADER yaml.h DEBIAN libyaml-dev)

cmake_minimum_required(VERSION 3.16)

# Only what main needs is built. In a firmware of your own, point EXTRA_COMPONENT_DIRS at components/sixgate.
set(COMPONENTS main)
include($ENV{IDF_PATH}/tools/cmake/project.cmake)
project(sixgate_example)

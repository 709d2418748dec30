// run_model MODEL FOLDER
#include <cstdio>
#include <frkc/model.hpp>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const frkc::ModelResult result = frkc::Model::from_file(argv[1]).run({.out = argv[2]});
  if (!result) std::puts(result.message.c_str());
  return result ? 0 : 1;
}

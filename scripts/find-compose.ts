// Prints the path of docker-compose, installing it if need be. `config` needs no Docker engine.
import { findProgram } from '../stack/programs.js';

const compose = {
  name: 'docker-compose',
  condaPackage: 'docker-compose',
  remedy: 'Install Docker Compose, or micromamba.',
};
console.log(await findProgram(compose, console.error));

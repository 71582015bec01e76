import type { Recipe } from '../../formats/csv/recipe.js';

/** Bounds a tally whose files all differ. The others are detected again. */
const mostRecipes = 16;

/** The distinct recipes of a partition's files. Most partitions have one or two. */
export class RecipeBook {
  readonly recipes: Recipe[] = [];
  private readonly texts: string[] = [];

  /** Returns its index, if there is room for it. */
  add(recipe: Recipe): number | undefined {
    const text = JSON.stringify(recipe);
    const known = this.texts.indexOf(text);
    if (known >= 0) return known;
    if (this.recipes.length === mostRecipes) return undefined;
    this.texts.push(text);
    return this.recipes.push(recipe) - 1;
  }
}
